// Drives the kernel as JupyterLab does: @jupyterlab/services, through jupyter-server.
// The argument is a Python that has jupyter_server.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import services from "@jupyterlab/services";
import WebSocket from "ws";

async function freePort() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}

async function ready(baseUrl) {
  for (let tries = 0; tries < 600; tries++) {
    if (await fetch(`${baseUrl}api`).then((r) => r.ok, () => false)) return;
    await sleep(100);
  }
  throw new Error("jupyter-server did not start");
}

// run executes a cell, and calls onText when it prints.
async function run(kernel, code, onText) {
  const future = kernel.requestExecute({ code, stop_on_error: false, allow_stdin: true });
  const out = { text: "", data: {} };
  future.onIOPub = ({ header, content }) => {
    if (header.msg_type === "stream") {
      out.text += content.text;
      onText?.();
    }
    Object.assign(out.data, content.data);
  };
  future.onStdin = (request) => future.sendInputReply({ status: "ok", value: "7" }, request.header);
  return { ...(await future.done).content, ...out };
}

async function exercise(kernel) {
  assert.equal((await kernel.info).language_info.name, "go");
  assert.equal((await run(kernel, "λ := 0.5\nλ * 84")).data["text/plain"], "42");
  assert.ok((await run(kernel, "s, _ := queueing.MM1(λ, 1).Solve()\ns.Wait")).data["image/png"]);
  assert.equal((await run(kernel, "for i := range 100000 { fmt.Println(i) }")).text.split("\n").length, 100001);
  assert.equal((await run(kernel, "var n int\nfmt.Scan(&n)\n6 * n")).data["text/plain"], "42");

  const code = "λ + s.PWa";
  const { content } = await kernel.requestComplete({ code, cursor_pos: code.length });
  assert.deepEqual([content.matches, content.cursor_start], [["PWait"], 6]);

  assert.equal((await run(kernel, 'fmt.Println("looping")\nfor {}', () => kernel.interrupt())).ename, "Interrupted");
  await kernel.reconnect();
  assert.equal((await run(kernel, "λ")).data["text/plain"], "0.5");

  await kernel.restart();
  assert.equal((await run(kernel, "λ")).ename, "CompileError");
  await kernel.shutdown();
}

const port = await freePort();
const token = randomUUID();
const baseUrl = `http://127.0.0.1:${port}/`;
const options = ["--ip=127.0.0.1", `--port=${port}`, "--ServerApp.port_retries=0", `--ServerApp.token=${token}`, "--no-browser", "--allow-root"];
const server = spawn(process.argv[2], ["-m", "jupyter_server", ...options], { stdio: ["ignore", "inherit", "inherit"] });
try {
  await ready(baseUrl);
  const serverSettings = services.ServerConnection.makeSettings({
    baseUrl, wsUrl: baseUrl.replace("http", "ws"), token, appendToken: true, WebSocket, fetch, Request, Headers,
  });
  const timeout = sleep(60_000).then(() => Promise.reject(new Error("no answer in a minute")));
  await Promise.race([new services.KernelManager({ serverSettings }).startNew({ name: "queuebook" }).then(exercise), timeout]);
} catch (error) {
  console.error(error);
  process.exitCode = 1;
} finally {
  server.kill();
  await once(server, "exit");
  process.exit();
}
