.PHONY: bench bench-spectral

bench:: bench-spectral

# fpylll has no wheel for some machines, so the table is printed without it if need be.
bench-spectral: $(VENV)/.built
	-$(PY) -m pip install --quiet --disable-pip-version-check --only-binary :all: fpylll cysignals
	$(PY) benchmarks/spectral.py
