"""The Redis pub/sub channel layer, with a shorter path for each message.

An order crosses the layer twice. The stock layer takes a pooled connection for each message and
waits for Redis to acknowledge it, which is half of the CPU time of a lone order. No sender here
needs that acknowledgement: it says nothing of delivery, and the hubs notice what is lost.
"""

import asyncio
import contextlib
import logging
from typing import Any

from channels_redis import pubsub
from channels_redis.utils import create_pool
from redis import RedisError

_RECONNECT_AFTER_S = 0.2
_PUBLISH_WITHIN_S = 5

logger = logging.getLogger(__name__)


class RedisLayer(pubsub.RedisPubSubChannelLayer):
    def _get_layer(self) -> Any:
        layer = self._layers.get(asyncio.get_running_loop())
        if layer is None:
            layer = super()._get_layer()
            layer._shards = [_Shard(shard.host, layer) for shard in layer._shards]
        return layer


class _Shard(pubsub.RedisSingleShardConnection):
    """One connection that only sends, and one that listens. Both outlive a restart of Redis."""

    _receive_task: asyncio.Task[None] | None

    def __init__(self, host: dict[str, Any], layer: Any) -> None:
        super().__init__(host, layer)
        # A quiet listener must not time out. TCP's keepalive finds a server that has gone.
        options = {"socket_timeout": None, "socket_keepalive": True, "protocol": 2}
        pool = create_pool(host | options)
        self._publisher = pool.make_connection()
        self._listener = pool.make_connection()
        self._is_listening = False

    async def publish(self, channel: str, message: bytes) -> None:
        async with asyncio.timeout(_PUBLISH_WITHIN_S), self._lock:
            if not self._publisher.is_connected:
                await self._publisher.send_command("CLIENT", "REPLY", "OFF")
            await self._publisher.send_command("PUBLISH", channel, message)

    async def subscribe(self, channel: str) -> None:
        self._subscribed_to.add(channel)
        self._ensure_receiver()
        await self._tell_listener("SUBSCRIBE", channel)

    async def unsubscribe(self, channel: str) -> None:
        self._subscribed_to.discard(channel)
        await self._tell_listener("UNSUBSCRIBE", channel)

    async def flush(self) -> None:
        await super().flush()
        await self._disconnect()

    async def _tell_listener(self, command: str, channel: str) -> None:
        if self._is_listening:
            with contextlib.suppress(RedisError):  # It subscribes afresh when it reconnects.
                await self._listener.send_command(command, channel)

    async def _do_receiving(self) -> None:
        while True:
            try:
                await self._listener.connect()
                self._is_listening = True
                if self._subscribed_to:
                    await self._listener.send_command("SUBSCRIBE", *self._subscribed_to)
                while True:
                    kind, channel, data = await self._listener.read_response()
                    if kind == b"message":
                        self._receive_message({"channel": channel, "data": data})
            except Exception as error:
                if self._is_listening:
                    logger.warning("Redis has gone, and will be tried until it is back: %r", error)
                    await self._disconnect()
                await asyncio.sleep(_RECONNECT_AFTER_S)

    async def _disconnect(self) -> None:
        self._is_listening = False
        for connection in (self._listener, self._publisher):
            with contextlib.suppress(RedisError):
                await connection.disconnect(nowait=True)
