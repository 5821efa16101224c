REPORTS = """{
    loanCounts(fromDay: "2027-01-01", toDay: "2027-12-31", by: [MONTH, LIBRARY, READER_CATEGORY, SUBJECT]) {
        period loans library { name } readerCategory { name } subject { label } }
    overdueLoans { nodes { item { barcode } } }
    debtors { nodes { cardNumber } }
    mostBorrowed(fromDay: "2027-01-01", toDay: "2027-12-31") { work { title } loans }
    neverBorrowed { nodes { barcode } }
    holdsPerCopy { work { title } waitingHolds copies } }"""


async def test_the_reports(library):
    library.set_time("2027-01-31T12:00:00+00:00")
    admin, here = library.admin, await library.branch()
    emma, kim = await library.copy(here, "Emma"), await library.copy(here, "Kim")
    idle = await library.copy(here, instanceId=kim.instance)
    await admin.do("workSubjectAdd", workId=emma.work, subjectId=await admin.create("subject", label="Marriage"))
    reader, waiter = await library.member(here), await library.member(here)
    await library.lend(emma, reader)
    await library.scan(emma)
    library.pass_time(days=1)
    for copy in (emma, kim):
        await library.lend(copy, reader)
        await library.hold(waiter, workId=copy.work)
    library.pass_time(days=30)

    found = await admin.get(REPORTS)

    assert [(row["period"], row["subject"], row["loans"]) for row in found.pop("loanCounts")] == [
        ("2027-01-01", "Marriage", 1),
        ("2027-02-01", "Marriage", 1),
        ("2027-02-01", None, 1),
    ]
    assert found == {
        "overdueLoans": [emma.barcode, kim.barcode],
        "debtors": [reader.card],
        "mostBorrowed": [{"work": "Emma", "loans": 2}, {"work": "Kim", "loans": 1}],
        "neverBorrowed": [idle.barcode],
        "holdsPerCopy": [
            {"work": "Emma", "waitingHolds": 1, "copies": 1},
            {"work": "Kim", "waitingHolds": 1, "copies": 2},
        ],
    }
    elsewhere = await (await library.staff(await library.branch("There"), "CIRCULATE")).get(REPORTS)
    assert [name for name, rows in elsewhere.items() if rows] == ["holdsPerCopy"]
    assert set((await reader.run(REPORTS)).error_codes) == {"FORBIDDEN"}
