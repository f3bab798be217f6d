withr::local_options(metabridge.quiet = TRUE, .local_envir = teardown_env())
withr::local_pdf(NULL, .local_envir = teardown_env())

migraine <- read.csv(system.file("extdata", "migraine.csv", package = "metabridge"), encoding = "UTF-8")
adults <- mb_population(effect = 0.4, heterogeneity = 0.2, standard_errors = rep(0.25, 4))
children <- mb_population(effect = 0.4, heterogeneity = 0.2, standard_errors = c(0.3, 0.3))

# Far more work than any test waits for.
endless_simulation <- function(...) {
  mb_simulate(adults, children, measure = "or", replicates = 1e9, seed = 1, progress = TRUE, ...)
}

# Sends R the signal that Ctrl-C sends, at the first sign of progress.
interrupted <- function(code) {
  sent <- FALSE
  tryCatch(
    withCallingHandlers(code, metabridge_progress = function(condition) {
      if (!sent) {
        sent <<- TRUE
        tools::pskill(Sys.getpid(), tools::SIGINT)
      }
      invokeRestart("muffleMessage")
    }),
    interrupt = function(condition) "interrupted"
  )
}
