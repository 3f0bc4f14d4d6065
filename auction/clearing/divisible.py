"""Clearing divisible blocks by the quickest exact route."""

from auction.clearing.book import Blocks, Book, Solution
from auction.clearing.merit_order import merit_order
from auction.clearing.tree import Tree


def clear_divisible(tree: Tree, book: Book, blocks: Blocks) -> Solution:
    if not book.seasonal:
        return merit_order(tree, blocks)
    from auction.clearing.seasons import clear_seasons  # Pyomo loads only when it is needed.

    return clear_seasons(tree, book, blocks)
