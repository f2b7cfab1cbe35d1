"""What a user does in a session, through jupyter_client."""
import os
import tempfile
import unittest

from jupyter_client import KernelManager

TIMEOUT = 60


class OverTCP(unittest.TestCase):
    def address(self):
        return {"ip": "127.0.0.1"}

    def setUp(self):
        self.manager = KernelManager(kernel_name="queuebook", **self.address())
        self.manager.start_kernel()
        self.addCleanup(lambda: self.manager.has_kernel and self.manager.shutdown_kernel(now=True))
        self.client = self.connect()

    def connect(self):
        # A session of its own gives each client its own identity.
        session = type(self.manager.session)(key=self.manager.session.key)
        client = self.manager.client(session=session)
        client.start_channels()
        self.addCleanup(client.stop_channels)
        client.wait_for_ready(timeout=TIMEOUT)
        return client

    def run_cell(self, code, client=None, on_stream=None, **options):
        """Returns the reply's content and the text that the cell printed."""
        printed = []

        def take(message):
            if message["msg_type"] == "stream":
                printed.append(message["content"]["text"])
                if on_stream:
                    on_stream()

        reply = (client or self.client).execute_interactive(code, output_hook=take, timeout=TIMEOUT, **options)
        return reply["content"], "".join(printed)

    def test_state_outlives_errors_and_interrupts_but_not_a_restart(self):
        self.run_cell("load := 2.0")
        self.assertEqual(self.run_cell("load := missing")[0]["ename"], "CompileError")
        reply, _ = self.run_cell('fmt.Println("started")\nfor {}', on_stream=self.manager.interrupt_kernel)
        self.assertEqual(reply["ename"], "Interrupted")

        # B(2, 2) = (4/2) / (1 + 2 + 4/2), asked for by a second client.
        _, printed = self.run_cell('fmt.Printf("%.6f", queueing.ErlangB(2, load))', self.connect())
        self.assertEqual(printed, "0.400000")

        self.manager.restart_kernel()
        reply, _ = self.run_cell("load", self.connect())
        self.assertEqual((reply["ename"], reply["execution_count"]), ("CompileError", 1))

        process = self.manager.provisioner.process
        self.manager.shutdown_kernel()
        self.assertEqual(process.wait(TIMEOUT), 0)

    def test_input_and_output(self):
        _, printed = self.run_cell("for i := 0; i < 20000; i++ { fmt.Println(i) }")
        self.assertEqual(printed, "".join(f"{i}\n" for i in range(20000)))

        reply, printed = self.run_cell(
            "var n int\nfmt.Scan(&n)\nfmt.Print(2 * n)",
            allow_stdin=True,
            stdin_hook=lambda _: self.client.input("21"),
            user_expressions={"next": "n + 1"},
        )
        self.assertEqual(printed, "42")
        self.assertEqual(reply["user_expressions"]["next"]["data"]["text/plain"], "22")


@unittest.skipIf(os.name == "nt", "ZeroMQ has no ipc on Windows")
class OverIPC(OverTCP):
    def address(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        return {"transport": "ipc", "ip": os.path.join(folder.name, "k")}


if __name__ == "__main__":
    unittest.main()
