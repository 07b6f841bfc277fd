import numpy as np
import pytest
from scipy import special

from montecarlo.blocks.sampling import BLOCK_SIZE, generator, normal_block


@pytest.mark.parametrize("sampling", ["latin_hypercube", "sobol"])
def test_each_block_is_stratified(sampling):
    cells = np.floor(special.ndtr(normal_block(sampling, 4, generator(1, 0, 7))) * BLOCK_SIZE)
    assert (np.sort(cells, axis=0) == np.arange(BLOCK_SIZE)[:, None]).all()


@pytest.mark.parametrize("sampling", ["random", "latin_hypercube", "sobol"])
def test_blocks_differ_by_seed_and_index_and_by_nothing_else(sampling):
    same, again, other_index, other_seed = (
        normal_block(sampling, 2, generator(s, 0, i)) for s, i in ((1, 0), (1, 0), (1, 1), (2, 0))
    )
    assert (same == again).all()
    assert not np.isin(same, [other_index, other_seed]).any()
