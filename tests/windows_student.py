"""Follow the students' instructions for Windows under Wine, and do part one in the lab that opens.

check_windows.sh prepares Wine, and gives this program a folder that holds the wheel.
"""

import json
import os
import re
import socket
import subprocess
import sys
import time
import uuid
from pathlib import Path

import requests
import websocket
from student import ONE, read, solutions, type_in

from locmodel.cli.handout import INSTRUCTIONS, without_solutions, write_notebooks

TOKEN = uuid.uuid4().hex


def windows_commands(wheel):
    _, _, from_windows_on = INSTRUCTIONS.format(wheel=wheel.name).partition("On Windows")
    section, _, _ = from_windows_on.partition("On macOS")
    return re.findall(r"^    (.+)", section, re.MULTILINE)


def start(command, folder):
    """Give cmd the line just as it would be typed, and pass on what it prints."""
    (folder.parent / "typed.bat").write_text(f"{command}\r\n")
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    environment = os.environ | {"JUPYTER_TOKEN": TOKEN}
    line = ["wine", "cmd", "/c", r"..\typed.bat"]
    process = subprocess.Popen(line, cwd=folder, env=environment, **options)
    subprocess.Popen(["cat"], stdin=process.stdout)
    return process


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


class Server:
    def __init__(self, port):
        self.address = f"127.0.0.1:{port}"

    def ask(self, method, path):
        url = f"http://{self.address}/{path}"
        reply = requests.request(method, url, params={"token": TOKEN}, timeout=300)
        reply.raise_for_status()
        return reply

    def wait_for(self, process):
        deadline = time.monotonic() + 300
        while process.poll() is None and time.monotonic() < deadline:
            try:
                return self.ask("GET", "api/status")
            except requests.ConnectionError:
                time.sleep(1)
        sys.exit("The lab did not open.")

    def new_kernel(self):
        kernel = self.ask("POST", "api/kernels").json()["id"]
        url = f"ws://{self.address}/api/kernels/{kernel}/channels?token={TOKEN}"
        return websocket.create_connection(url, timeout=600)


def run_cell(kernel, code):
    """What the cell prints. An error ends this program."""
    header = {"msg_id": uuid.uuid4().hex, "msg_type": "execute_request", "version": "5.3"}
    request = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
    kernel.send(json.dumps(request | {"content": {"code": code, "silent": False}}))
    printed = ""
    while True:
        frame = kernel.recv()
        if isinstance(frame, bytes):  # a widget's picture
            continue
        message = json.loads(frame)
        if message["parent_header"].get("msg_id") != header["msg_id"]:
            continue
        content = message["content"]
        if message["msg_type"] == "error":
            sys.exit("\n".join([code, *content["traceback"]]))
        if message["msg_type"] == "stream":
            printed += content["text"]
        if content.get("execution_state") == "idle":
            return printed


def main(folder):
    [wheel] = folder.glob("*.whl")
    write_notebooks({ONE: without_solutions(read(ONE))}, folder)
    *preparations, open_lab = windows_commands(wheel)
    for command in preparations:
        assert start(command, folder).wait() == 0, command

    port = free_port()
    server = Server(port)
    lab = start(f"{open_lab} --no-browser --port {port}", folder)
    server.wait_for(lab)
    assert f"/lab/tree/{ONE}.ipynb" in server.ask("GET", "").url

    answers = solutions(read(ONE))
    book = type_in(without_solutions(read(ONE)), answers)
    kernel = server.new_kernel()
    assert run_cell(kernel, "import sys; print(sys.platform)").strip() == "win32"
    printed = [run_cell(kernel, cell.source) for cell in book.cells if cell.cell_type == "code"]
    assert re.findall(r"(\w+): correct!", "".join(printed)) == list(answers)

    server.ask("POST", "api/shutdown")
    assert lab.wait(120) == 0
    print("A student on Windows can do part one.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
