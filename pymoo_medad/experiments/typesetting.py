"""A table of text as Markdown or LaTeX. Its first row is the header."""

import math
import re
import unicodedata

Table = list[list[str]]


class Bold(str):
    """A cell that stands out."""


_DIGITS = "-0123456789"
_SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    "−": "$-$",
    "≈": r"$\approx$",
    "×": r"$\times$",
    **{raised: f"$^{{{digit}}}$" for raised, digit in zip(_SUPERSCRIPTS, _DIGITS)},
    **{sign: f"{{{sign}}}" for sign in "[*`"},  # which would join what stands before them
    **dict(zip("ßøØæÆœŒłŁ", (rf"{{\{name}}}" for name in "ss o O ae AE oe OE l L".split()))),
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
}


_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)
_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
        "varsigma sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma "
        "Upsilon Phi Psi Omega".split(),
    )
)
_LATEX.update({letter: f"$\\{name}$" for letter, name in _GREEK.items()})
_LATEX.update(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"))
_MICRO_SIGN = "\u00b5"
_MARKUP = re.compile(r"[|*$<>\\_`~&\[\]@]|:(?=//)|(?<=www)\.")


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _as_latex(text: str) -> str:
    """It needs no package. pdfLaTeX shows other scripts as numbers; LuaLaTeX as they are."""
    parts = []
    for character in unicodedata.normalize("NFC", _one_line(text)):
        base, *marks = list(unicodedata.normalize("NFD", character.replace(_MICRO_SIGN, "μ")))
        if (base.isascii() or base in _LATEX) and all(mark in _ACCENTS for mark in marks):
            parts.append(_LATEX.get(base, base))
            for mark in marks:
                parts[-1] = f"\\{_ACCENTS[mark]}{{{parts[-1]}}}"
        else:
            parts.append(rf"{{\ifdefined\Umathchar {character}\else(U+{ord(character):04X})\fi}}")
    return "".join(parts)


def power_of_ten(exponent: int) -> str:
    raised = str(exponent).translate(str.maketrans(_DIGITS, _SUPERSCRIPTS))
    return f"(×10{raised})" if exponent else ""


def plus_minus(mean: float, std: float, digits: int = 4) -> str:
    """Both numbers to the precision of the mean, with a shared power of ten if it is far from 1."""
    if not math.isfinite(mean):
        return "n/a"
    magnitude = math.floor(math.log10(abs(mean))) if mean else 0
    exponent = 0 if -3 <= magnitude <= 5 else magnitude
    decimals = max(0, digits - 1 - magnitude + exponent)
    values = [f"{x / 10.0**exponent:.{decimals}f}" for x in (mean, std) if math.isfinite(x)]
    text = " ± ".join(values)
    if exponent == 0:
        return text
    if len(values) > 1:
        text = f"({text})"
    return f"{text}e{exponent}"


def _as_markdown(text: str) -> str:
    plain = _MARKUP.sub(r"\\\g<0>", _one_line(text))
    return f"**{plain}**" if isinstance(text, Bold) else plain


def markdown(table: Table, caption: str = "") -> str:
    cells = [[*map(_as_markdown, row)] for row in table]
    widths = [max(3, *map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    rows = "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in cells)
    return f"{rows}\n{_as_markdown(caption)}\n" if caption else rows


def _latex_cell(text: str) -> str:
    return rf"\textbf{{\boldmath {_as_latex(text)}}}" if isinstance(text, Bold) else _as_latex(text)


def latex(table: Table, n_totals: int = 0) -> str:
    """The last rows may be totals, which a line sets apart."""
    rows = [" & ".join(map(_latex_cell, row)) + r" \\" for row in table]
    if n_totals:
        rows.insert(-n_totals, r"\hline")
    begin = rf"\begin{{tabular}}{{{'l' * len(table[0])}}}"
    lines = [begin, r"\hline", rows[0], r"\hline", *rows[1:], r"\hline", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def latex_float(tabular: str, caption: str) -> str:
    top = [r"\begin{table*}", r"\centering\small", rf"\caption{{{_as_latex(caption)}}}\medskip"]
    return "\n".join([*top, tabular + r"\end{table*}"]) + "\n"
