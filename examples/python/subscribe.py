"""Subscribes to a vkmem stream and prints each frame: python3 subscribe.py SOCKET_PATH

A real program would import each slot's fd into Vulkan, OpenGL or CUDA once, and use that import for the slot's frames.
"""
import contextlib
import os
import socket
import sys

from vkmem_channel import receive, send

slots = {}
with socket.socket(socket.AF_UNIX) as sock:
    sock.connect(sys.argv[1])
    send(sock, {'type': 'subscribe', 'version': 1, 'delivery': 'every'})
    # A publisher that ends with releases unread resets the connection, after all that it has sent.
    with contextlib.suppress(ConnectionResetError):
        while received := receive(sock):
            message, attachments = received
            if message['type'] == 'frame':
                if message['slot'] not in slots:
                    slots[message['slot']] = attachments[0]
                _, descriptor = slots[message['slot']]
                print(f"frame {message['sequence']}: {descriptor['resource']['size']} bytes, {message['message']}")
                with contextlib.suppress(BrokenPipeError):
                    send(sock, {'type': 'release', 'sequence': message['sequence']})
            elif message['type'] == 'free':
                os.close(slots.pop(message['slot'])[0])
            elif message['type'] == 'error':
                sys.exit(message['reason'])
