"""Rule 5.32(a)(1), the base allocation algorithms, as arithmetic on sizes given in time order."""


def base_shares(is_pro_rata: bool, quantity: int, sizes: list[int]) -> list[int]:
    return pro_rata(quantity, sizes) if is_pro_rata else price_time(quantity, sizes)


def price_time(quantity: int, sizes: list[int]) -> list[int]:
    """(A): each in turn takes all it can."""
    shares = []
    for size in sizes:
        share = min(size, quantity)
        shares.append(share)
        quantity -= share
    return shares


def pro_rata(quantity: int, sizes: list[int]) -> list[int]:
    """(B): whole parts; then one each in size-time order, fractions of ½ or more going first."""
    total = 0
    for size in sizes:
        total += size
    if quantity >= total:
        return sizes.copy()
    count = len(sizes)
    shares = []
    claims = []
    left = quantity
    for index, size in enumerate(sizes):
        share = quantity * size // total
        fraction = quantity * size - share * total
        shares.append(share)
        left -= share
        if fraction:
            # One integer that sorts by (fraction below ½, smaller size, later time).
            rank = total - size if 2 * fraction >= total else 2 * total - size
            claims.append(rank * count + index)
    claims.sort()
    for turn in range(left):
        shares[claims[turn] % count] += 1
    return shares
