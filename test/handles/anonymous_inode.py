"""Runs a command with one more argument: an anonymous inode that has a name of its own and no size.

A seccomp listener is the one such inode that any process can make. Its filter allows every call.
"""
import ctypes
import os
import platform
import struct
import sys

SECCOMP = {"x86_64": 317, "aarch64": 277}[platform.machine()]
PR_SET_NO_NEW_PRIVS, SET_MODE_FILTER, NEW_LISTENER = 38, 1, 8
BPF_RET, ALLOW = 6, 0x7FFF0000

libc = ctypes.CDLL(None)
instruction = ctypes.create_string_buffer(struct.pack("HBBI", BPF_RET, 0, 0, ALLOW))
libc.prctl(PR_SET_NO_NEW_PRIVS, *map(ctypes.c_ulong, (1, 0, 0, 0)))
fd = libc.syscall(SECCOMP, SET_MODE_FILTER, NEW_LISTENER, struct.pack("HP", 1, ctypes.addressof(instruction)))
if fd < 0:
    sys.exit(77)
os.set_inheritable(fd, True)
os.execv(sys.argv[1], [*sys.argv[1:], str(fd)])
