# Used by .ci/contract, which also fills artifacts/imports with the Google files that the contract imports.
version: v2
modules:
  - path: src/Protos
  - path: artifacts/imports
lint:
  use:
    - STANDARD
    - COMMENTS
  # Calls take and return the API's own nouns (Job, SensitivityRequest), not a wrapper named after each call.
  except:
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_REQUEST_STANDARD_NAME
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
