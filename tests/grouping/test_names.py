import pytest

from stackroom.formats.records import Name
from stackroom.models.catalogue.kinds import AgentKind
from stackroom.services.grouping.names import name_key, same_agent


def body(text, **more):
    return Name(text, AgentKind.ORGANISATION, **more)


def both_ways(a, b):
    a, b = (Name(each) if isinstance(each, str) else each for each in (a, b))
    return {same_agent(a, b), same_agent(b, a)}


FORMS = [
    ("Austen, Jane", "JANE AUSTEN"),
    ("Tolkien, J. R. R.", "Tolkien, John Ronald Reuel"),
    ("Lowe-Porter, H. T.", "Helen Tracy Lowe-Porter"),
    ("Lowe-Porter, Helen Tracy", "Porter, Helen Tracy Lowe"),
    ("García Márquez, Gabriel", "Gabriel Garcia Marquez"),
    ("Beauvoir, Simone de", "De Beauvoir, Simone"),
    ("Le Guin, Ursula K.", "Ursula Le Guin"),
    ("Scott, Walter, Sir", "Sir Walter Scott"),
    ("Vonnegut, Kurt", "Kurt Vonnegut, Jr."),
    ("Böll, Heinrich", "Boell, Heinrich"),
    ("Dostoyevsky, Fyodor", "Dostoevskiĭ, Fedor Mikhaĭlovich"),
    ("Dostoyevsky, Fyodor", "Dostojewski, Fjodor"),
    ("Dostoïevski, Fiodor", "Достоевский, Фёдор"),
    ("Chekhov, Anton", "Tschechow, Anton"),
    ("Tolstoy, Leo", "Tolstoĭ, Lev Nikolaevich"),
    ("Pushkin, Alexander", "Pouchkine, Alexandre"),
    ("Solzhenitsyn, Aleksandr", "Solschenizyn, Alexander"),
]


@pytest.mark.parametrize(("a", "b"), FORMS)
def test_forms_of_one_name_agree_and_share_a_key(a, b):
    assert both_ways(a, b) == {True}
    assert name_key(a) == name_key(b)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (Name("Austen, Jane", born=1775, died=1817), "Austen, Jane"),
        (Name("Maḥfūẓ, Najīb", variants=("محفوظ، نجيب",)), "محفوظ، نجيب"),
        ("Mao, Zedong", "Mao Zedong"),
        (body("United States. Dept. of State"), body("United States. Department of State")),
    ],
)
def test_dates_and_variants_may_be_left_out(a, b):
    assert both_ways(a, b) == {True}


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Mann, Thomas", "Mann, Heinrich"),
        ("Smith, John", "Smith, Jane"),
        ("Smith, John", "Smyth, John"),
        ("Smith, John A.", "Smith, John B."),
        ("Smith", "Smith, John"),
        ("Weber, Paul", "Weber, Paula"),
        ("Tolstoy, Leo", "Tolstoy, Aleksey"),
        ("Henry, James", "James, Henry"),
        (Name("Smith, J.", variants=("Smith, John",)), Name("Smith, J.", variants=("Smith, Jane",))),
        (Name("Dumas, Alexandre", born=1802, died=1870), Name("Dumas, Alexandre", born=1824, died=1895)),
        ("Dumas, Alexandre, père", "Dumas, Alexandre, fils"),
        ("Henry VII", "Henry VIII"),
        (body("Vermont. Department of Health"), body("Maine. Department of Health")),
        (body("Ford"), "Ford"),
    ],
)
def test_namesakes_are_told_apart(a, b):
    assert both_ways(a, b) == {False}
