"""Every rule of the models in the acquisitions area, whichever area it comes from."""

from ...models import tables as db
from ..acquisitions.deliveries import check_delivery, redate_copies, remove_copies
from ..acquisitions.orders import answer_requests, check_fund, check_line, check_order, reopen_requests
from ..acquisitions.payments import check_acquisition, check_payment, refuse_if_delivered
from ..acquisitions.vendors import check_contract, refuse_if_built_in
from ..places.legal_identifiers import check_legal_identifier
from ..writing import LinkList, Rules
from ..writing.contacts import check_contacts, check_currency

RULES = {
    db.Acquisition: Rules(checks=[check_currency, check_acquisition], before_removing=[refuse_if_delivered]),
    db.AcquisitionType: Rules(before_removing=[refuse_if_built_in]),
    db.Contract: Rules(checks=[check_contract]),
    db.Delivery: Rules(
        checks=[check_currency, check_delivery], after_saving=[redate_copies], before_removing=[remove_copies]
    ),
    db.Fund: Rules(checks=[check_currency, check_fund]),
    db.Order: Rules(checks=[check_currency, check_order], before_removing=[reopen_requests]),
    db.OrderLine: Rules(
        checks=[check_line],
        after_saving=[answer_requests],
        before_removing=[reopen_requests],
        extra_fields=["request_ids"],
    ),
    db.Payment: Rules(checks=[check_currency, check_payment]),
    db.Vendor: Rules(checks=[check_contacts], lists={"legal_identifiers": LinkList(db.VendorIdentifier.vendor_id)}),
    db.VendorIdentifier: Rules(checks=[check_legal_identifier]),
}
