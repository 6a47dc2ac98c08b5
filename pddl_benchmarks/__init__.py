"""Benchmark domains, sweeps and reports. The `ksearch-bench` command is the only public interface."""
