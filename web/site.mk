# `make site LESSONS="one/folder another"` builds a teacher's own lessons in.
LESSONS ?=
PORT ?= 8000

.PHONY: site serve chromium measure-site

site: .venv/.dev
	$(BIN)/python -m web.build $(addprefix --lessons ,$(LESSONS))

serve: site
	$(BIN)/python -m web.build.serve --port $(PORT)

test: chromium

chromium: .venv/.dev
	$(BIN)/python -m web.build.chromium

measure-site: site chromium
	$(BIN)/python -m tests.browser.measure
