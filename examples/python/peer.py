"""Takes memory from Node and hands it back with a reply: python3 peer.py SOCKET_PATH

An opaque fd means something only to the driver that made it. A real program would pass the fd and the descriptor's
allocationSize to Vulkan, OpenGL or CUDA here.
"""
import os
import socket
import sys

from vkmem_channel import receive, send

with socket.socket(socket.AF_UNIX) as sock:
    sock.connect(sys.argv[1])
    while received := receive(sock):
        message, attachments = received
        send(sock, {'got': message, 'sizes': [descriptor['size'] for _, descriptor in attachments]}, attachments)
        for fd, _ in attachments:
            os.close(fd)
