"""Validates cases with python3-jsonschema. Usage: validate.py SCHEMA CASE..."""
import json
import sys

import jsonschema

with open(sys.argv[1], encoding="utf-8") as file:
    schema = json.load(file)
jsonschema.Draft7Validator.check_schema(schema)
for name in sys.argv[2:]:
    with open(name, encoding="utf-8") as file:
        errors = list(jsonschema.Draft7Validator(schema).iter_errors(json.load(file)))
    print(name, "is invalid: " + errors[0].message if errors else "is valid")
