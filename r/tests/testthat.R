library(testthat)
library(metabridge)

# Every test runs the real program.
if (mb_available() || nzchar(Sys.getenv("CI"))) {
  test_check("metabridge")
}
