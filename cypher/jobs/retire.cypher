MATCH (sidecar:MotifSidecar {sidecar: $sidecar})
DELETE sidecar
