"""The WebSocket, ``/ws/v1/``: commands in, answers and streams out."""
