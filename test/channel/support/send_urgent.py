"""Writes one out-of-band byte, if the kernel can: send_urgent.py SOCKET_PATH"""
import contextlib
import socket
import sys

with socket.socket(socket.AF_UNIX) as sock:
    sock.connect(sys.argv[1])
    with contextlib.suppress(OSError):
        sock.send(b"V", socket.MSG_OOB)
        print("sent")
