# The placebo arms of RBesT's example of ankylosing spondylitis, from Baeten and others (2013).
controls <- data.frame(r = c(23, 12, 19, 9, 39, 6, 9, 10), n = c(107, 44, 51, 39, 139, 20, 78, 35))
trial <- data.frame(study = "New", arm = c("control", "treatment"), r = c(1, 14), n = c(6, 24))

rbest_mixture <- function(class, ...) {
  structure(cbind(...), class = c(class, "mix"), link = list(name = "identity"))
}

test_that("a derived prior is the source prior of a contrast", {
  prior <- mb_prior(controls, heterogeneity_prior = mb_half_normal(1), likelihood = "exact")
  # From a dense integration in SciPy.
  expect_equal(prior$effective_sample_size$elir, 36.99, tolerance = 2e-4)
  mixture <- mb_mixture(prior)
  expect_equal(rownames(mixture), c("w", "a", "b"))
  expect_equal(sum(mixture["w", ] * mixture["a", ] / colSums(mixture[c("a", "b"), ])), 0.258, tolerance = 0.005)
  written <- jsonlite::fromJSON(mb_write_mixture(prior, withr::local_tempfile()))
  expect_equal(written$comp, unname(mixture))
  expect_identical(plot(prior), prior)
  expect_true("prediction" %in% as.data.frame(prior)$quantity)

  fit <- mb_analyze(trial, source_prior = prior, heterogeneity_prior = "fixed:0", likelihood = "exact")
  expect_equal(fit$settings$estimand, "ESTIMAND_CONTRAST")
  expect_equal(fit$settings$source_prior$beta_mixture$components$a, unname(mixture["a", ]))
  expect_equal(as.data.frame(fit)$quantity[nrow(as.data.frame(fit))], "treatment_arm")
  expect_identical(plot(fit), fit)
})

test_that("an RBesT mixture gives the conjugate posterior", {
  mixture <- structure(rbest_mixture("normMix", comp1 = c(w = 1, m = 0.5, s = 0.1)), sigma = 2)
  fit <- mb_analyze(data.frame(yi = 0.2, sei = 0.2),
    measure = "hr", source_prior = mixture, heterogeneity_prior = "fixed:0", weights = c(1, 0, 0, 0), estimand = "trial"
  )
  expect_equal(fit$effect$mean, (0.5 * 100 + 0.2 * 25) / 125, tolerance = 1e-7)
  expect_equal(fit$effective_sample_size$elir, (2 / 0.1)^2, tolerance = 1e-6)
  attr(mixture, "link")$name <- "logit"
  expect_error(mb_analyze(trial, source_prior = mixture), "no link")
})
