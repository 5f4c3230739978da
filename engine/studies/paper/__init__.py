"""The experiments of Navarro-Rubio and Lage-Castellanos, each with its figures and checks.

An experiment is a list of short, independent tasks and a summary of their results, so any pool can
run it and get the same figures.
"""

from engine.studies.paper import annealing, formal, informal, order_book, small

EXPERIMENTS = (
    order_book.EXPERIMENT,
    informal.EXPERIMENT,
    annealing.EXPERIMENT,
    formal.EXPERIMENT,
    small.EXPERIMENT,
)
