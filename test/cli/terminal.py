"""Runs a command on a pseudo-terminal and types a key at each prompt.

Usage: terminal.py KEYS_AS_JSON COMMAND...   Prints the output, the exit code and whether the terminal was restored.
"""

import fcntl
import json
import os
import select
import struct
import subprocess
import sys
import termios

keys = json.loads(sys.argv[1])
screen, terminal = os.openpty()
fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
settings = termios.tcgetattr(terminal)
child = subprocess.Popen(
    sys.argv[2:],
    stdin=terminal,
    stdout=terminal,
    stderr=terminal,
    start_new_session=True,
    preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
)

output = b""
typed = 0
while True:
    ended = child.poll() is not None
    if select.select([screen], [], [], 0.05)[0]:
        output += os.read(screen, 65536)
    elif ended:
        break
    if output.count(b"Apply this change") > typed:
        os.write(screen, (keys[typed] if typed < len(keys) else "\x03").encode())
        typed += 1

restored = termios.tcgetattr(terminal) == settings
print(json.dumps({"output": output.decode(), "code": child.returncode, "restored": restored}))
