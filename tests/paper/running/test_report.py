import re

from efd_paper.running import report
from tests.conftest import ROOT


def test_report_is_self_contained():
    page = report.page(ROOT, {"seed": 0, "snr_db": 10.0, "map_samples": 3000})
    assert not re.findall(r"""src=["'](?!data:)|href=["'](?!#|https:)|<script|<link|url\(""", page)
    assert page.count("data:image/png") >= 10 and "data:image/svg" in page
    assert page.index("central claim") < page.index("Discussion") < page.rindex("Provenance")
    assert (
        all(f"Fig. {number}." in page for number in range(8, 16))
        and "Figs 6 and 7." in page
        and "$" not in page
    )
    assert all(f'id="{name}"' in page for name in re.findall('href="#(.*?)"', page))
    assert "arXiv:2009.08047" in page and 'nowrap">7.07e-01</span>' in page
    assert all(author in page for author in ("Gilles", "Singh", "Dragomiretskiy", "Huang"))
    assert all(f"Table {number}." in page for number in range(2, 7))
