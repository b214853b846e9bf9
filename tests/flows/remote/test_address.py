import pytest
from cvrp_flows.faults import SetupError
from cvrp_flows.remote import Address, public_url


@pytest.mark.parametrize(
    ("url", "public"),
    [
        ("postgresql://me:hush@db:5432/erp?sslmode=require", "postgresql://me@db:5432/erp?sslmode=require"),
        ("postgresql://me:a@b/c#d?hush@db/erp", "postgresql://me@db/erp"),
        ("postgresql://me@db:5432/erp?password=a@hush&sslmode=require", "postgresql://me@db:5432/erp?sslmode=require"),
        ("postgresql://me:a?key=hush@db/erp", "postgresql://me@db/erp"),
        ("postgresql://me@corp:hush@db/erp", "postgresql://me@corp@db/erp"),
        ("s3://KEY:hu/sh@bucket/orders.csv", "s3://bucket/orders.csv"),
        ("s3://bucket/a@b.csv?key=KEY&secret=hush", "s3://bucket/a@b.csv"),
        ("sqlite:///erp.db", "sqlite:///erp.db"),
        ("me:hush@db/erp", "(not a URL)"),
    ],
)
def test_the_public_form_has_no_secret(url, public):
    assert public_url(url) == public


def test_a_variable_needs_no_escaping_and_is_scrubbed(monkeypatch):
    monkeypatch.setenv("ERP", "a@b/%41")
    address = Address.of("postgresql://me:${ERP}@db/erp")
    assert (address.password, address.place, repr(address)) == ("a@b/%41", "db/erp", "postgresql://me@db/erp")
    assert address.scrub("a@b/%41 or\na%40b%2F%2541.") == "*** or ***"


def test_a_variable_may_hold_the_whole_url(monkeypatch):
    with pytest.raises(SetupError, match="The variable ERP is not set"):
        Address.of("${ERP}")
    monkeypatch.setenv("ERP", "postgres://me:a%40b@db/erp")
    assert (Address.of("${ERP}").password, Address.of("${ERP}").public) == ("a@b", "postgres://me@db/erp")
