"""Jupyter's own test suite for kernels, which also checks each message against the protocol's schema."""
import unittest

import jupyter_kernel_test


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "queuebook"
    language_name = "go"
    file_extension = ".go"

    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'fmt.Fprintln(os.Stderr, "careful")'
    code_generate_error = 'panic("no way")'
    code_execute_result = [{"code": "6 * 7", "result": "42"}]
    code_display_data = [
        {"code": "s, _ := queueing.MM1(1, 2).Solve()\ndisplay.Show(s)", "mime": "text/html"},
        {"code": "s, _ := queueing.MM1(1, 2).Solve()\ndisplay.Show(s.Wait)", "mime": "image/png"},
    ]
    code_clear_output = "display.Clear()"
    completion_samples = [{"text": "queueing.ErlangBSer", "matches": {"ErlangBServers"}}]
    complete_code_samples = ["1", "x := 2"]
    incomplete_code_samples = ["for {", "f(1,"]
    invalid_code_samples = ["x := )"]
    code_inspect_sample = "queueing.ErlangB"
    code_history_pattern = "6 *"
    supported_history_operations = ("tail", "range", "search")


if __name__ == "__main__":
    unittest.main()
