"""Integer arithmetic that stays within 31 bits, so that it never allocates."""

MISSING = -32768


def divide(numerator: int, denominator: int) -> int:
    """Round to nearest. The denominator is positive."""
    return (numerator + (denominator >> 1)) // denominator


def scale(value: int, numerator: int, denominator: int) -> int:
    """Round value × numerator / denominator without forming the product. The denominator is below 2²⁹."""
    if value < 0:
        return -scale(-value, numerator, denominator)
    whole = numerator // denominator
    part = numerator % denominator
    bit = 1
    while bit <= value >> 1:
        bit <<= 1
    quotient = remainder = 0
    while bit:
        quotient <<= 1
        remainder <<= 1
        if remainder >= denominator:
            remainder -= denominator
            quotient += 1
        if value & bit:
            quotient += whole
            remainder += part
            if remainder >= denominator:
                remainder -= denominator
                quotient += 1
        bit >>= 1
    return quotient + (remainder << 1 >= denominator)


def decimal(value: int, places: int) -> str:
    """Write value / 10**places."""
    digits = str(abs(value))
    digits = "0" * (places + 1 - len(digits)) + digits
    return ("-" if value < 0 else "") + digits[:-places] + "." + digits[-places:]
