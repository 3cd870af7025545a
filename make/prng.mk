.PHONY: bench bench-generators kernels-sanitize kernels-clang kernels-aarch64

bench:: bench-generators

# mkl_random has wheels for x86-64 only, so its tables are left out elsewhere.
bench-generators: $(VENV)/.built $(VENV)/.extra-bench
	-$(PY) -m pip install --quiet --disable-pip-version-check --only-binary :all: mkl_random
	$(PY) benchmarks/generators.py

# The C kernels on their own, against known answers, on every back end that the target can run.
KERNEL_FLAGS := -O3 -Wall -Werror -ffp-contract=off -fno-math-errno
KERNEL_FLAGS += -fno-trapping-math -Iprng/kernels
KERNEL_CHECK := tests/prng_tests/kernel_check.c $(wildcard prng/kernels/*.c) -lm
SANITIZERS := -g -fsanitize=address,undefined -fno-sanitize-recover=all

kernels-sanitize: | build/kernels
	$(CC) $(KERNEL_FLAGS) -O1 $(SANITIZERS) $(KERNEL_CHECK) -o build/kernels/$@
	build/kernels/$@

kernels-clang: | build/kernels
	clang $(KERNEL_FLAGS) $(KERNEL_CHECK) -o build/kernels/$@
	build/kernels/$@

# On Debian: apt-get install gcc-aarch64-linux-gnu qemu-user
kernels-aarch64: | build/kernels
	aarch64-linux-gnu-gcc $(KERNEL_FLAGS) -static $(KERNEL_CHECK) -o build/kernels/$@
	qemu-aarch64 build/kernels/$@

build/kernels:
	mkdir -p $@
