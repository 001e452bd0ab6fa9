"""A certificate made for one run. Only its holders can talk to that run's cluster."""

import datetime
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Keys:
    """Each as PEM text, or as the path of a file of it."""

    certificate: str
    key: str = field(repr=False)

    def options(self) -> dict[str, Any]:
        """The arguments of Dask's `Security`."""
        options = {"require_encryption": True, "tls_ca_file": self.certificate}
        for role in ("client", "scheduler", "worker"):
            options |= {f"tls_{role}_cert": self.certificate, f"tls_{role}_key": self.key}
        return options

    def flags(self) -> list[str]:
        """The same for `dask scheduler` and `dask worker`, which take only paths."""
        cert = self.certificate
        return ["--tls-ca-file", cert, "--tls-cert", cert, "--tls-key", self.key]


def security(keys: Keys | None) -> Any:
    from distributed import Security

    return Security(**keys.options()) if keys else None


def new_keys() -> Keys:
    """Dask's own temporary certificate starts now, so a node whose clock is behind refuses it."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "fleetopt")])
    certificate = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - datetime.timedelta(days=2),
        not_valid_after=now + datetime.timedelta(days=730),
    ).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    return Keys(
        certificate.public_bytes(pem).decode(),
        key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        ).decode(),
    )
