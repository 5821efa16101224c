"""The terms that writing and reading share. A bare name is in BIBFRAME's namespace."""

from ...models.catalogue.kinds import AgentKind, ContentType, IdentifierKind, ReferenceKind, RelationKind

BF = "http://id.loc.gov/ontologies/bibframe/"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
EDTF = "http://id.loc.gov/datatypes/edtf"
CODES = "http://id.loc.gov/vocabulary/"
OWN_SOURCE = "stackroom"
"""Marks a carrier as one of our formats."""

CONTENTS = {
    ContentType.TEXT: "Text", ContentType.MOVING_IMAGE: "MovingImage", ContentType.STILL_IMAGE: "StillImage",
    ContentType.MUSIC: "MusicAudio", ContentType.MAP: "Cartography", ContentType.DATA: "Dataset",
    ContentType.OBJECT: "Object",
}  # fmt: skip
AGENTS = {AgentKind.PERSON: "Person", AgentKind.ORGANISATION: "Organization", AgentKind.MEETING: "Meeting"}
IDENTIFIERS = {
    IdentifierKind.ISBN: "Isbn", IdentifierKind.ISSN: "Issn", IdentifierKind.DOI: "Doi", IdentifierKind.LCCN: "Lccn",
    IdentifierKind.OCLC: "OclcNumber", IdentifierKind.CONTROL_NUMBER: "Local",
}  # fmt: skip
RELATIONS = {
    RelationKind.PART_OF: "partOf", RelationKind.ADAPTATION_OF: "derivativeOf", RelationKind.SEQUEL_TO: "precededBy",
    RelationKind.SUPPLEMENT_TO: "supplementTo", RelationKind.ABOUT: "subject", RelationKind.RELATED_TO: "relatedTo",
    RelationKind.CONTAINS: "hasPart",
}  # fmt: skip
REFERENCES = {
    ReferenceKind.ORIGINAL: "translationOf", ReferenceKind.TRANSLATION: "translation",
    ReferenceKind.OTHER_EDITION: "otherEdition", ReferenceKind.OTHER_FORMAT: "otherPhysicalFormat",
    ReferenceKind.HOST: "partOf", ReferenceKind.PART: "hasPart", ReferenceKind.SERIES: "hasSeries",
    ReferenceKind.SUBSERIES: "hasSubseries", ReferenceKind.SUPPLEMENT: "supplement",
    ReferenceKind.SUPPLEMENTED: "supplementTo", ReferenceKind.ISSUED_WITH: "issuedWith",
    ReferenceKind.PRECEDING: "precededBy", ReferenceKind.SUCCEEDING: "succeededBy", ReferenceKind.RELATED: "relatedTo",
}  # fmt: skip
