"""The result does not depend on how the work was divided."""

import multiprocessing
import os
import pickle
import signal
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import mcint
import prng
from tests.mcint_tests.estimators import ESTIMATORS, SQUARE
from tests.mcint_tests.models import exp_product


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(3) as executor:
        yield executor


class Pickling(Executor):
    """Sends tasks and results through pickle, as processes do, without the cost of starting any."""

    def submit(self, task):
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(task))())))
        return future


@pytest.fixture
def pickling():
    return Pickling()


@pytest.mark.parametrize("workers", ["threads", "pickling"])
@pytest.mark.parametrize("family", [prng.Philox4x32, np.random.SFC64])
@pytest.mark.parametrize("name", ESTIMATORS)
def test_workers_change_neither_the_estimate_nor_the_generator(name, family, workers, request):
    serial, shared = family(1), family(1)
    options = {"n": 9001, "rtol": 1e-7}
    executor = request.getfixturevalue(workers)
    expected = ESTIMATORS[name](rng=serial, **options)
    assert ESTIMATORS[name](rng=shared, executor=executor, max_pending=3, **options) == expected
    assert serial.random_raw() == shared.random_raw()


@pytest.mark.parametrize("family", [*map(prng.get, prng.names()), np.random.Philox])
def test_a_generator_stands_just_past_the_values_used(family, threads):
    rng = np.random.Generator(family(1))
    rng.random(3)
    estimate = mcint.integrate(exp_product, SQUARE, 1001, rng=rng, executor=threads)
    values = np.random.Generator(family(1)).random(3 + 2002 + 1)
    assert estimate.value == pytest.approx(exp_product(values[3:-1].reshape(-1, 2)).mean())
    assert rng.random() == values[-1]


def test_a_process_pool():
    defined = prng.Philox4x32.define(rounds=7)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        for family in (defined, np.random.SFC64):
            shared = mcint.integrate(np.exp, [(0, 1)], 10**5, rng=family(1), executor=executor)
            assert shared == mcint.integrate(np.exp, [(0, 1)], 10**5, rng=family(1))


class Lazy(Executor):
    """Runs a task only when its result is asked for, and counts those that wait."""

    def __init__(self):
        self.waiting, self.most = set(), 0

    def submit(self, task):
        def result():
            self.waiting.remove(future)
            return task()

        future = Future()
        future.result = result
        self.waiting.add(future)
        self.most = max(self.most, len(self.waiting))
        return future


@pytest.mark.parametrize("family", [prng.PCG64, np.random.PCG64])
def test_tasks_in_flight_are_bounded(family):
    executor = Lazy()
    mcint.integrate(exp_product, SQUARE, 10**5, rng=family(1), executor=executor, max_pending=4)
    assert executor.most == 4


def test_an_error_cancels_the_tasks_that_wait():
    executor = Lazy()
    with pytest.raises(ValueError, match="nan at the point"):
        mcint.integrate(lambda x: x[:, 0] * np.nan, SQUARE, 10**5, executor=executor)
    assert executor.waiting
    assert all(future.cancelled() for future in executor.waiting)


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    marker = str(tmp_path / "killed")
    n = 2**20
    fatal = prng.Philox4x32(1).advance(n * prng.Philox4x32.words_per_double).random()

    def wave(x):
        return np.sin(x[:, 0] * x[:, 1])

    def kills_its_worker_half_way(x):
        if x[0, 0] == fatal and not os.path.exists(marker):
            os.mkdir(marker)
            os.kill(os.getpid(), signal.SIGKILL)
        return wave(x)

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor = client.get_executor()
        estimate = mcint.integrate(
            kills_its_worker_half_way, SQUARE, n, rng=prng.Philox4x32(1), executor=executor
        )
        shipped = mcint.integrate(wave, SQUARE, 10**5, rng=np.random.SFC64(1), executor=executor)
    assert os.path.exists(marker)
    assert estimate == mcint.integrate(wave, SQUARE, n, rng=prng.Philox4x32(1))
    assert shipped == mcint.integrate(wave, SQUARE, 10**5, rng=np.random.SFC64(1))
