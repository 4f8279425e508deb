# make bench                 time everything, save the run, and compare it with the one before
# make bench AGAINST=0003    compare with that saved run instead
# make bench ONLY=rk4        time only the benchmarks whose names match
# make bench PASSES=5        take each best time from five passes
# make bench-docs            also rewrite the tables and the chart of docs/performance.md
.PHONY: bench-docs

PASSES ?= $(if $(filter bench-docs,$@),5,1)

bench bench-docs: .venv/.dev
	for pass in $$(seq $(PASSES)); do \
		$(PYTEST) tests/benchmarks -q -k "$(ONLY)" --benchmark-enable --benchmark-only \
			--benchmark-autosave --benchmark-quiet || exit; \
	done
	@$(BIN)/python -m tests.benchmarks.report --against "$(AGAINST)" --passes $(PASSES) \
		$(if $(filter bench-docs,$@),--docs)
