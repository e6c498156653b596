# Every target sets up .venv by itself.
PYTHON ?= python3
BIN := .venv/bin
DEMO := out/demo
# The voice that training holds out of the demo corpus.
UNSEEN := segnet/corpora/demo_speech/rms

.PHONY: demo test lint

demo: .venv/core
	$(BIN)/segnet train model=mlp corpus=demo model.epochs=5 model.pool=60 out=$(DEMO)/run
	$(BIN)/segnet infer input=$(UNSEEN) weights=$(DEMO)/run/model.safetensors out=$(DEMO)/labels
	$(BIN)/segnet evaluate reference=$(UNSEEN) hypothesis=$(DEMO)/labels out=$(DEMO)/scores

test: .venv/dev
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[all,dev]'
	touch $@ .venv/core
