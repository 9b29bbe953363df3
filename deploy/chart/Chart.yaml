apiVersion: v2
name: dialtrace
description: An IVR crawler, as five services on your PostgreSQL, Redis and S3 store.
type: application
version: 0.1.0
appVersion: 0.1.0
# For sidecars that outlive the container that they serve.
kubeVersion: '>=1.29.0-0'
