"""The TCN's residual layer on one CPU thread, by Winograd's minimal filtering F(4, 3).

Six matrix products give four frames of a convolution with three taps, where the direct form needs twelve. The sums
before and after the products are compiled loops, which also add the bias, the ReLU and the residual, and skip padding.
"""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from segnet.dsp.compiled import vectorised
from segnet.dsp.support import repays_compiling

FACTORS = np.array([[6, 0, 0], [-4, -4, -4], [-4, 4, -4], [1, 2, 4], [1, -2, 4], [0, 0, 24]]) / 24
"""From a filter's three taps to its six factors."""
BLOCK = 20_000
"""The values in each product's input. So many stay in the cache from the first loop to the second."""
ZERO, ONE, TWO, FOUR, FIVE, EIGHT = map(np.float32, (0, 1, 2, 4, 5, 8))  # plain numbers would double the precision


def suits_winograd(x: Tensor, *weights: Tensor) -> bool:
    """Say whether this is the faster way. With several threads or half precision, torch's own convolution is."""
    return repays_compiling(x, *weights) and torch.get_num_threads() == 1 and not torch.is_autocast_enabled("cpu")


def residual_convolution(x: Tensor, lengths: list[int], weight: Tensor, bias: Tensor, dilation: int) -> Tensor:
    """Return x + relu(convolution(x)) for `x` (batch, frames, channels). Padding is not read, and becomes zero."""
    channels = x.shape[-1]
    taps = weight.detach().T.contiguous().view(3, channels * channels)
    factors = (torch.from_numpy(FACTORS).to(x.dtype) @ taps).view(6, channels, channels)
    result = x.new_empty(x.shape)
    for item, length in zip(result.numpy(), lengths, strict=True):
        item[length:] = 0
    source, target = x.detach().contiguous().view(-1, channels).numpy(), result.view(-1, channels).numpy()
    tiles = _tiles(np.array(lengths), x.shape[1], dilation)
    blocks = np.array_split(tiles, len(tiles) * channels // BLOCK + 1)
    inputs, products = x.new_zeros(2, 6, len(blocks[0]), channels)
    for block in blocks:
        _spread(source, block, inputs.numpy())
        torch.bmm(inputs, factors, out=products)
        _collect(products.numpy(), block, bias.detach().numpy(), source, target)
    return result


@vectorised
def _tiles(lengths: NDArray, frames: int, dilation: int) -> NDArray:
    """List the six rows that each tile reads, (tiles, 6). It writes the middle four. A row outside its item is -1."""
    tiles, count = np.empty((lengths.sum() // 4 + len(lengths) * dilation, 6), np.int64), 0
    for item, length in enumerate(lengths):
        for group in range(0, length, 4 * dilation):
            for first in range(group, min(group + dilation, length)):
                for n in range(6):
                    frame = first + (n - 1) * dilation
                    tiles[count, n] = item * frames + frame if 0 <= frame < length else -1
                count += 1
    return tiles[:count]


@vectorised
def _spread(x: NDArray, tiles: NDArray, inputs: NDArray) -> None:
    """Make the six inputs of the products from the six rows of each tile."""
    zeros = np.zeros_like(x[0])

    def read(row: int) -> NDArray:
        return x[row] if row >= 0 else zeros

    for n, rows in enumerate(tiles):
        a, b, c, d, e, f = read(rows[0]), read(rows[1]), read(rows[2]), read(rows[3]), read(rows[4]), read(rows[5])
        for j in range(len(zeros)):
            inputs[0, n, j] = FOUR * a[j] - FIVE * c[j] + e[j]
        for j in range(len(zeros)):
            even, odd = e[j] - FOUR * c[j], d[j] - FOUR * b[j]
            inputs[1, n, j], inputs[2, n, j] = even + odd, even - odd
        for j in range(len(zeros)):
            even, odd = e[j] - c[j], TWO * (d[j] - b[j])
            inputs[3, n, j], inputs[4, n, j] = even + odd, even - odd
        for j in range(len(zeros)):
            inputs[5, n, j] = FOUR * b[j] - FIVE * d[j] + f[j]


@vectorised
def _collect(products: NDArray, tiles: NDArray, bias: NDArray, x: NDArray, result: NDArray) -> None:
    """Make the four rows of each tile from its six products."""
    spare = np.zeros_like(bias)

    def write(row: int, n: int, end: int, has_end: np.float32, sign: np.float32, scale: np.float32) -> None:
        source, target = x[row], result[row] if row >= 0 else spare
        for j in range(len(bias)):
            near, far = products[1, n, j] + sign * products[2, n, j], products[3, n, j] + sign * products[4, n, j]
            target[j] = source[j] + max(near + scale * far + has_end * products[end, n, j] + bias[j], ZERO)

    for n, rows in enumerate(tiles):
        write(rows[1], n, 0, ONE, ONE, ONE)
        write(rows[2], n, 0, ZERO, -ONE, TWO)
        write(rows[3], n, 0, ZERO, ONE, FOUR)
        write(rows[4], n, 5, ONE, -ONE, EIGHT)
