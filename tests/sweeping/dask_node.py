"""`python dask_node.py ADDRESS`: a Dask worker that keeps to the loopback interface."""

import asyncio
import sys


def loopback_only(event, arguments):
    if event in ("socket.connect", "socket.bind") and arguments[1][0] != "127.0.0.1":
        raise OSError(f"{arguments[1]} is not the loopback interface")


async def work(address):
    from distributed import Worker

    async with Worker(
        address, host="127.0.0.1", dashboard_address="127.0.0.1:0", dashboard=False, nthreads=1
    ) as worker:
        await worker.finished()


if __name__ == "__main__":
    sys.addaudithook(loopback_only)
    asyncio.run(work(sys.argv[1]))
