"""The frames of a stream, as a subscriber reads them."""

from typing import Any

from exchange.engine.wire import encode
from exchange.live.clock import now_ms
from exchange.live.messages import Topic


def snapshot(topic: Topic, seq: int, data: Any) -> bytes:
    return encode(_head("snapshot", topic, seq) | {"data": data})


def update(topic: Topic, seq: int, data: Any) -> bytes:
    return encode(_head("update", topic, seq) | {"data": data})


def resumed(topic: Topic, seq: int) -> bytes:
    return encode(_head("resumed", topic, seq))


def heartbeat(topic: Topic, seq: int) -> bytes:
    return encode({"type": "heartbeat", "sub": topic.key, "seq": seq, "at_ms": now_ms()})


def _head(kind: str, topic: Topic, seq: int) -> dict[str, Any]:
    return {
        "type": kind,
        "sub": topic.key,
        "stream": topic.stream,
        "class": topic.symbol,
        "seq": seq,
    }
