.PHONY: coverage bias-seeds

# Each estimator's 95% interval over 1,000 seeds.
coverage: $(VENV)/.built
	$(PY) -m tests.mcint_tests.coverage

# The whole bias study on the sound generators, over 20 seeds.
bias-seeds: $(VENV)/.built
	$(PY) -m tests.mcint_tests.sound_seeds

bench:: $(VENV)/.built $(VENV)/.extra-bench
	$(PY) benchmarks/integration_speed.py
	$(PY) benchmarks/integration_genz.py
