fit <- mb_analyze(migraine, target = "children", benefit = "higher")

test_that("the migraine analysis is the published one", {
  # Roever, Wandel and Friede report 1.402 [1.003, 2.399], and 0.837 for complete pooling.
  expect_equal(round(unlist(summary(fit)["effect", ]), 3), c(median = 1.402, lower = 1.003, upper = 2.399))
  table <- as.data.frame(fit)
  expect_equal(round(table$posterior_probability[table$label == "M1"], 3), 0.837)
  expect_equal(table$label[table$quantity == "source_study"], migraine$study[migraine$population == "adolescents"])
  expect_output(print(fit), "1.402")
})

test_that("a saved result prints, plots and reports without the program", {
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  withr::local_options(metabridge.path = file.path(file, "nowhere"))
  saved <- readRDS(file)
  expect_match(paste(readLines(mb_report(saved, file), warn = FALSE), collapse = ""), "<svg.*</html>")
  expect_true("forest.svg" %in% basename(mb_figures(saved, withr::local_tempdir())))
  for (which in c("forest", "densities", "tipping")) {
    expect_identical(plot(saved, which, main = "Migraine"), saved)
  }
})

test_that("an escalc table gives its effect sizes, labels and measure", {
  skip_if_not_installed("metafor")
  studies <- metafor::escalc("RR",
    ai = treatment_events, n1i = treatment_total, ci = control_events, n2i = control_total,
    data = migraine, slab = paste("Trial", study), var.names = c("log_rr", "variance")
  )
  studies$log_rr <- -studies$log_rr
  result <- mb_analyze(studies, target = "children")
  kept <- studies$population == "children"
  expect_equal(result$settings$measure, "MEASURE_RISK_RATIO")
  expect_identical(result$target_studies$value, as.vector(studies$log_rr[kept]))
  expect_identical(result$target_studies$standard_error, sqrt(studies$variance[kept]))
  expect_equal(result$target_studies$label, attr(studies$log_rr, "slab")[kept])
  expect_error(mb_analyze(studies, target = "children", measure = "or"), "metafor's \"RR\"")
})

test_that("numbers pass to the last bit, and labels stay text in any locale", {
  withr::local_locale(c(LC_CTYPE = "C"))
  labels <- c("$(echo x); `echo y` \"a\", 'b'", "=1+2", "\u5c71\u7530 \\ --json", "NA 2")
  target <- "@-\u00e9l\u00e8ves = 1"
  studies <- data.frame(
    study = labels, age = c("adults", "adults", target, target),
    yi = c(pi / 10, -1 / 3, 1e-300, 0.1 + 0.2), sei = sqrt(c(0.02, 0.03, 0.05, 0.07))
  )
  result <- mb_analyze(studies, target,
    measure = "hr", column = c(population = "age"), effect_prior = mb_normal(-1 / 7, exp(1)), title = "@x"
  )
  read <- rbind(result$source_studies[1:3], result$target_studies[1:3])
  expect_identical(read$label, labels)
  expect_identical(read$value, studies$yi)
  expect_identical(read$standard_error, studies$sei)
  expect_identical(result$settings$prior$effect$normal, list(mean = -1 / 7, sd = exp(1)))
})

test_that("errors, warnings and notes are conditions, in R's terms", {
  bad <- migraine
  bad$control_total[2] <- NA
  expect_error(mb_analyze(bad, "children"), "data, row 2, column \"control_total\"", class = "metabridge_input_error")
  expect_error(mb_analyze(migraine), "with `target`", class = "metabridge_error")
  expect_error(mb_analyze(migraine, "children", wieghts = 1), "Did you mean `weights`")
  expect_error(mb_analyze(migraine, "children", json = TRUE), "command line only")
  expect_error(mb_analyze(migraine, "children", 0.9), "needs a name")
  expect_message(
    expect_warning(mb_analyze(migraine[c(1, 1:23), ], "children", quiet = FALSE), "row 2: .* repeats row 1",
      class = "metabridge_warning"
    ),
    "odds ratios"
  )
})

test_that("the program is found in an unpacked archive, and a missing one gets advice", {
  program <- mb_executable()
  home <- withr::local_tempdir()
  withr::local_options(list(metabridge.path = NULL))
  withr::local_envvar(HOME = home, USERPROFILE = home, R_USER_CONFIG_DIR = home, PATH = "", METABRIDGE_PATH = NA)
  skip_on_os("windows") # There R fixes the home folder when it starts.
  expect_error(mb_analyze(migraine, "children"), "unpack it.*mb_use", class = "metabridge_missing")
  expect_error(mb_use(home), "is not in")

  unpack <- function(folder) {
    dir.create(folder, recursive = TRUE)
    file.create(file.path(folder, basename(program)))
    normalizePath(file.path(folder, basename(program)))
  }
  first <- unpack(file.path(home, "Downloads", "metabridge-1", "metabridge-1"))
  expect_equal(mb_executable(), first)
  second <- unpack(file.path(home, "metabridge-2"))
  expect_error(mb_executable(), "several programs")
  mb_use(dirname(second), remember = TRUE)
  options(metabridge.path = NULL)
  expect_equal(mb_executable(), second)
  expect_error(mb_analyze(migraine, "children"), "cannot be started")
})
