"""The validated records that everything else works on."""
