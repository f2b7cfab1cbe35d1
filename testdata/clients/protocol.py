"""Drives the protocol with Jupyter's own client and libzmq.

Usage: protocol.py TRANSPORT PROGRAM, where "PROGRAM kernel -f FILE" serves the
toy language of kernel/internal/server/servertest.
"""
import json
import os
import sys
import tempfile

import zmq
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

PATIENCE = 30


def run(client, code, **options):
    outputs = []
    reply = client.execute_interactive(code, output_hook=outputs.append, timeout=PATIENCE, **options)
    return reply["content"], outputs


def await_message(client, kind):
    while client.get_iopub_msg(timeout=PATIENCE)["msg_type"] != kind:
        pass


def check_outputs(client):
    info = client.kernel_info(reply=True, timeout=PATIENCE)
    assert info["header"]["date"].tzinfo, info
    assert info["content"]["language_info"]["mimetype"] == "text/x-go", info

    reply, outputs = run(client, "lines 100000\nchart bar\nremove bar\nresult λ")
    assert reply["status"] == "ok", reply
    text = "".join(m["content"]["text"] for m in outputs if m["msg_type"] == "stream")
    assert text == "".join(f"{i}\n" for i in range(100000))
    kinds = [m["msg_type"] for m in outputs[-4:]]
    assert kinds == ["display_data", "update_display_data", "execute_result", "status"], kinds

    _, outputs = run(client, "input rate?", allow_stdin=True, stdin_hook=lambda _: client.input("4.5"))
    assert outputs[-2]["content"]["data"] == {"text/plain": "4.5"}, outputs

    reply = client.complete("😀 λ", reply=True, timeout=PATIENCE)["content"]
    assert (reply["matches"], reply["cursor_start"], reply["cursor_end"]) == (["λ!"], 2, 3), reply


def check_interrupt(manager, client):
    client.execute("wait")
    client.execute("print never")
    await_message(client, "execute_input")
    manager.interrupt_kernel()
    first, second = (client.get_shell_msg(timeout=PATIENCE)["content"] for _ in range(2))
    assert (first["ename"], second["status"]) == ("Interrupted", "aborted"), (first, second)


def check_heartbeats(manager):
    with manager.connect_hb() as heart:
        heart.send(b"ping")
        assert heart.poll(PATIENCE * 1000) and heart.recv() == b"ping"
    # libzmq reconnects where its PINGs go unanswered, which would bring a second welcome.
    with zmq.Context() as context, context.socket(zmq.SUB) as subscriber:
        subscriber.heartbeat_ivl, subscriber.heartbeat_timeout, subscriber.linger = 20, 500, 0
        separator = ":" if manager.transport == "tcp" else "-"
        subscriber.connect(f"{manager.transport}://{manager.ip}{separator}{manager.iopub_port}")
        subscriber.subscribe(b"nothing")
        assert subscriber.poll(PATIENCE * 1000)
        assert json.loads(subscriber.recv_multipart()[-1]) == {"subscription": "nothing"}
        assert not subscriber.poll(900)


def check_restart(manager, client, now):
    manager.restart_kernel(now=now)
    client.wait_for_ready(PATIENCE)
    assert run(client, "")[0]["execution_count"] == 1


def main(transport, program, folder):
    os.mkdir(os.path.join(folder, "toy"))
    with open(os.path.join(folder, "toy", "kernel.json"), "w") as spec:
        argv = [program, "kernel", "-f", "{connection_file}"]
        json.dump({"argv": argv, "display_name": "toy", "language": "go", "interrupt_mode": "message"}, spec)
    manager = KernelManager(
        kernel_name="toy",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[folder]),
        transport=transport,
        ip="127.0.0.1" if transport == "tcp" else os.path.join(folder, "ipc"),
    )
    manager.start_kernel()
    client = manager.client()
    try:
        client.start_channels(hb=False)
        client.wait_for_ready(PATIENCE)
        check_outputs(client)
        check_interrupt(manager, client)
        check_heartbeats(manager)
        check_restart(manager, client, now=False)
        check_restart(manager, client, now=True)
        process = manager.provisioner.process
        client.shutdown()
        assert process.wait(PATIENCE) == 0
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


with tempfile.TemporaryDirectory() as scratch:
    main(sys.argv[1], sys.argv[2], scratch)
