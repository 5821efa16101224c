"""Words that say what kind of thing a title names, and not which one. All are spelt as `fold` gives them."""

import re


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CONJUNCTIONS = _words("and und et och og ja en y e i и")
LINKS = CONJUNCTIONS | _words(
    "a an the of in on for to by from with his her its de des du d l la le les der die das von del el los las di il al"
)

OTHERS = _words("other andere autres otros otras altri altre outros andra jine drugie другие")
NOBODY = frozenset({"", "anonymous", "anon", "anonym", "anonyme", "anonimo", "unknown", "various", "various authors"})

NOVELS = _words("novel roman romance romanzo novela romaani regeny powiesc riwayah роман")
PLAYS = _words("play drama comedy tragedy schauspiel komodie piece screenplay masrahiyah")
COLLECTIONS = _words("""
    works writings poems poetry verse verses prose stories tales novels novellas plays dramas essays letters papers
    correspondence speeches sermons lectures diaries journals selections selection anthology collection reader
    werke schriften gedichte erzahlungen novellen briefe briefwechsel dramen aufsatze reden romane
    oeuvres oeuvre poemes poesies contes nouvelles romans essais lettres correspondance theatre
    obras obra poemas poesia poesias cuentos relatos novelas ensayos cartas teatro antologia contos
    opere opera poesie racconti lettere scritti gedichten verhalen werken dikter digte noveller skrifter
    sochineniia sochinenii stikhotvoreniia stikhi rasskazy povesti proizvedeniia pisma izbrannoe
    сочинения сочинении стихотворения стихи рассказы повести произведения письма избранное
    diwan rasail mukhtarat ديوان رسايل مختارات
    songs lieder music symphonies concertos sonatas quartets operas hits laws statutes treaties
""")
WHOLE = _words("complete collected samtliche gesammelte completes completas completa samlade samlede polnoe полное")
_SCOPES = _words("""
    selected short shorter new early later last best great greatest major other poetical dramatic miscellaneous etc
    ausgewahlte choisies choisis escogidas selectas scelte izbrannye sobranie избранные собрание
    vocal instrumental chamber orchestra piano organ
""")
_FORMULAS = _words("""
    annual biennial quarterly monthly final interim progress technical summary report reports bulletin newsletter
    proceedings transactions minutes yearbook journal catalog catalogue directory hearing hearings publications
    circular news review statistics budget jahresbericht bericht rapport annuel informe anual untitled title
""")
GENERIC = COLLECTIONS | WHOLE | _SCOPES | _FORMULAS
PERIODIC = re.compile(r"(?:annual|biennial|quarterly|monthly|progress|status) report|(?:bulletin|newsletter)$")

SECTIONS = _words("""
    introduction preface foreword afterword prologue epilogue conclusion conclusions appendix appendices index notes
    note bibliography references glossary chronology acknowledgments acknowledgements contents overview abstract
    editorial commentary discussion background chapter part further reading author authors about concluding remarks
    einleitung vorwort nachwort anhang avant propos introduccion prologo introduzione prefazione muqaddimah مقدمه
    interview interlude intro overture prelude finale
""")
"""Titles that a book's own parts bear, again and again."""

FORMS = NOVELS | PLAYS | COLLECTIONS | _words("story tale novella novelle erzahlung recit poem memoir mystery thriller")
EDITIONS = _words(
    "text texts edition ausgabe unabridged annotated illustrated introduction introd translation translated"
)
DERIVATIVES = ("graphic novel", "study guide", "screenplay", "dramatization", "dramatisation", "adaptation", "retold")
"""Phrases in a subtitle that make a new work of an old title."""
RETOLD = (
    "retold|adapted|abridged|condensed|dramati[sz]ed|simplified|adapt[eé]e?|adaptation|adaptado|abrégée?|"
    "nacherz[aä]hlt|neu erz[aä]hlt|gek[uü]rzt|gjenfortalt|genfortalt|attfortalt|[aå]terber[aä]ttade?|naverteld|"
    "forkortet|f[oö]rkortad|bearbeidet|bearbejdet"
)
"""A pattern for the words that introduce an adapter. It is matched against lower-case text that keeps its accents."""
SCREEN = re.compile("motion picture|television", re.IGNORECASE)
STUDY_WORDS = _words("""
    study studies essays criticism critical guide companion commentary analysis casebook erlauterungen etude estudio
""")
STUDY = re.compile(
    r"\b(?:critical (?:essays|study|studies|heritage|companion|guide|interpretations)|casebook|(?:readers|students) "
    r"(?:guide|companion)|essays in criticism|erlauterungen|etude critique|estudio critico)\b"
)
"""Phrases in a subtitle that make a study of it, unless the text comes too."""

DESIGNATORS = _words("""
    v vol vols volume pt part book bk no nr number bd band teil buch t tome tomo tom partie livre parte deel del
    juz mujallad том часть книга
""")
_NUMBER_WORDS = (
    "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx",
    "one two three four five six seven eight nine ten eleven twelve",
    "first second third fourth fifth sixth seventh eighth ninth tenth",
    "1st 2nd 3rd 4th 5th 6th 7th 8th 9th 10th",
    "erster zweiter dritter vierter",
)
NUMBERS = {word: str(number) for words in _NUMBER_WORDS for number, word in enumerate(words.split(), 1)}
