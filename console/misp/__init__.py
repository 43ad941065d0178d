"""The Mitigation Information Sharing Protocol: filters, GML, schemas, messages and a client."""
