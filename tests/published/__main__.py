"""Writes docs/published-figures.md: python -m tests.published"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.published import insurance
from tests.published.moneys_worth import papers_figures, publishers_figures
from tests.published.page import PAGE, SHARED, page_text

if not (SHARED / "publishers").is_dir():
    sys.exit(f"The page needs the publishers' files in {SHARED / 'publishers'}. It is unchanged.")
with TemporaryDirectory() as folder:
    figures = [
        *papers_figures(Path(folder, "papers")),
        *publishers_figures(Path(folder, "publishers"), SHARED),
        *insurance.figures(SHARED),
    ]
PAGE.write_text(page_text(figures), encoding="utf-8")
print(f"Wrote {len(figures)} figures to {PAGE}")
