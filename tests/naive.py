"""The methods over a whole recording, written as their definitions read, to check the streaming ones against."""

from itertools import groupby

HIT, MISS, STOP = range(3)


def runs(values):
    """Each run as (value, start, end)."""
    found, start = [], 0
    for value, members in groupby(values):
        found.append((value, start, start := start + len(list(members))))
    return found


def flags(size, spans):
    return [any(start <= minute < end for start, end in spans) for minute in range(size)]


def trimmed(kinds, end):
    while kinds[end - 1] != HIT:
        end -= 1
    return end


def window(kinds, length, tol):
    stretches = ((start, kinds[start : start + length]) for start in range(len(kinds) - length + 1))
    return flags(len(kinds), [(a, a + length) for a, each in stretches if STOP not in each and each.count(MISS) <= tol])


def streak(kinds, length, tol):
    spans, start = [], 0
    while HIT in kinds[start:]:
        start = end = kinds.index(HIT, start)
        while end < len(kinds) and kinds[end] != STOP and kinds[end : end + tol + 1] != [MISS] * (tol + 1):
            end += 1
        if trimmed(kinds, end) - start >= length:
            spans.append((start, trimmed(kinds, end)))
        start = end
    return flags(len(kinds), spans)


def budget(kinds, length, tol):
    spans, start = [], 0
    while HIT in kinds[start:]:
        start = end = kinds.index(HIT, start)
        while end < len(kinds) and kinds[end] != STOP and kinds[start : end + 1].count(MISS) <= tol:
            end += 1
        end = trimmed(kinds, end)
        if end - start >= length:
            spans.append((start, end))
        start = end if end - start >= length else start + 1
    return flags(len(kinds), spans)


def nci_bout(kinds, length, tol):
    kinds, spans, start = [min(kind, MISS) for kind in kinds], [], 0
    while start + length <= len(kinds):
        if kinds[start] == HIT and kinds[start : start + length].count(MISS) <= tol:
            end = start
            while end < len(kinds) and kinds[end : end + tol + 1] != [MISS] * (tol + 1):
                end += 1
            spans.append((start, trimmed(kinds, end)))
            start = end
        else:
            start += 1
    return flags(len(kinds), spans)


def choi(kinds, frame, allowance, side):
    active, size = [kind != HIT for kind in kinds], len(kinds)
    kept = [
        (start, end)
        for on, start, end in runs(active)
        if on and (end - start > allowance or any(active[max(0, start - side) : start] + active[end : end + side]))
    ]
    quiet = [(a, b) for on, a, b in runs(flags(size, kept)) if not on and (b - a >= frame or a == 0 or b == size)]
    labels = flags(size, quiet)
    return labels[:-1] + labels[-2:-1] if size > 1 else labels


def choi_actilife(kinds, length, tolerance, side):
    def each_minute(found):
        return [zero for zero, start, end in found for _ in range(start, end)]

    first = runs(each_minute((zero and b - a >= tolerance, a, b) for zero, a, b in runs(k == HIT for k in kinds)))
    sizes = [-1, *(end - start for _, start, end in first), -1]
    second = each_minute(
        (zero or (b - a <= tolerance and min(sizes[index], sizes[index + 2]) >= side), a, b)
        for index, (zero, a, b) in enumerate(first)
    )
    return each_minute((zero and b - a >= length, a, b) for zero, a, b in runs(second))


def iscole_nights(asleep, may_open, at_night, onset, length, tolerance, night_tolerance):
    spans, start = [], 0
    while start + onset <= len(asleep):
        if not (may_open[start] and all(asleep[start : start + onset])):
            start += 1
            continue
        minute = end = start + onset
        while minute < len(asleep):
            if minute - end > (night_tolerance if end - start >= length and at_night[minute] else tolerance):
                break
            minute += 1
            end = minute if asleep[minute - 1] else end
        if end - start >= length:
            spans.append((start, end))
        start = end if end - start >= length else minute
    return flags(len(asleep), spans)


def enough_in_run(kinds, length, _):
    enough = [(a, b) for stop, a, b in runs(kind == STOP for kind in kinds) if kinds[a:b].count(HIT) >= length]
    return [inside and kind == HIT for inside, kind in zip(flags(len(kinds), enough), kinds, strict=True)]
