from efd_paper.audit import causes
from efd_paper.sources import read_result


def test_a_cause_that_does_not_help_earns_no_note():
    tables = {2: read_result("table2")}
    useless = causes.Cause("nothing", 2, tables[2])
    notes = causes.annotated(tables, [useless], {2: "this"})["note"]
    assert set(notes) == {"", "Cause unknown. Tried: this."}
