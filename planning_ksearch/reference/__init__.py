"""The papers' algorithms in plain Python, each in a file of its own, to be read beside their pseudocode.

They give the answers of `top_k`, `one_to_many` and `estimate`, far more slowly. Each takes a task, a graph or a state
space. `space.py` and `estimates.py` hold what the papers take for granted.
"""

from planning_ksearch.reference.abeauty import a_beauty
from planning_ksearch.reference.beauty import beauty
from planning_ksearch.reference.bela import bela_star
from planning_ksearch.reference.kastar import ka_star
from planning_ksearch.reference.kstar import k_star
from planning_ksearch.reference.mastar import ma_star

__all__ = ["a_beauty", "beauty", "bela_star", "k_star", "ka_star", "ma_star"]
