# make bench                 time everything, save the run, and compare it with the one before
# make bench AGAINST=0003    compare with that saved run instead
# make bench ONLY=rk4        time only the benchmarks whose names match
# make bench-docs            also rewrite the tables and the chart of docs/performance.md
.PHONY: bench-docs

bench bench-docs: .venv/.dev
	$(PYTEST) tests/benchmarks -q -k "$(ONLY)" --benchmark-enable --benchmark-only \
		--benchmark-autosave --benchmark-quiet
	@$(BIN)/python -m tests.benchmarks.report --against "$(AGAINST)" $(if $(filter bench-docs,$@),--docs)
