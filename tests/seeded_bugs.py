"""Every seeded bug that the explorer must catch."""

from mutations import INTERLEAVING_BUGS, ORDERING_BUGS
from scheme_mutations import SCHEME_BUGS
from structure_mutations import STRUCTURE_BUGS

CAUGHT = INTERLEAVING_BUGS + ORDERING_BUGS + STRUCTURE_BUGS + SCHEME_BUGS
