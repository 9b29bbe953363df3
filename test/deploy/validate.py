"""Reads [[Kubernetes version, manifest], ...] as JSON, and prints each one's fault, or null. An unknown kind is a fault."""
import json
import sys

import kubernetes_validate
from cloudcoil.models.keda import v1alpha1 as keda


def fault(version, manifest):
    try:
        if manifest["apiVersion"] == "keda.sh/v1alpha1":
            getattr(keda, manifest["kind"]).model_validate(manifest, strict=True, extra="forbid")
        else:
            kubernetes_validate.validate(manifest, version, strict=True)
    except Exception as error:
        return f"{manifest['kind']} {manifest['metadata']['name']}: {getattr(error, 'message', error)}"


json.dump([fault(*each) for each in json.load(sys.stdin)], sys.stdout)
