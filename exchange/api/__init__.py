"""REST and WebSocket interfaces for programs."""
