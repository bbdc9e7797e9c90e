"""Work for sweep processes, which must be able to import it."""

import os
import signal
import time


def obey(order):
    if order == "die":
        os.kill(os.getpid(), signal.SIGTERM)
    if order == "hang":
        time.sleep(600)
    import numba
    import threadpoolctl

    pools = [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
    return {"order": order, "threads": max([numba.config.NUMBA_NUM_THREADS, *pools])}
