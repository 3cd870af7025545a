.PHONY: lessons

# Runs every lesson, and redraws the figures of docs/lessons.md.
lessons: $(VENV)/.built
	@set -e; for lesson in examples/[0-9]*.py; do \
		echo "== $$lesson"; \
		MPLBACKEND=agg LESSON_FIGURES=docs/images/lessons $(PY) $$lesson; \
	done
