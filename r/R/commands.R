#' Analyse a target population, borrowing from a source
#'
#' Averages over models that borrow from the source studies and models that do not, each weighted by its prior odds and
#' by how well it predicts the data.
#'
#' @param data The studies: a data frame, a table from `metafor::escalc()`, or the path of a CSV, Excel, RevMan or JSON
#'   file. Columns may be named as in metafor (`ai`, `n1i`, `yi`, `vi`), in meta (`event.e`, `n.e`, `TE`, `seTE`) or in
#'   RBesT (`r`, `n`). The populations are in a column `population`, `subgroup` or `group`.
#'
#'   Of an `escalc` table, the effect sizes are used as they stand. With `likelihood = "exact"` its counts are used
#'   instead.
#' @param target The population of interest; or the target studies, if there is no column of populations.
#' @param ... Further [settings][mb_settings], such as `weights`, `benefit` or `server`.
#' @return A [result][mb_result] of class `mb_analysis`. `effect` summarises the estimand, and `models` has each model's
#'   posterior probability.
#' @examplesIf mb_available()
#' migraine <- read.csv(system.file("extdata", "migraine.csv", package = "metabridge"), encoding = "UTF-8")
#' fit <- mb_analyze(migraine, target = "children", benefit = "higher")
#' fit$effect$ratio
#' summary(fit)
#' plot(fit, "tipping")
#' @export
mb_analyze <- function(data, target = NULL, ...) {
  options <- with_prior_settings(list(target = target, ...))
  single_result(run_command("analyze", table_input(data, options), options), "mb_analysis")
}

#' Derive a prior from the source alone
#'
#' Gives the meta-analytic-predictive prior for a new study, what it is worth in patients, and a small mixture for a
#' protocol. The result can be the `source_prior` of another call.
#'
#' @inheritParams mb_analyze
#' @return A [result][mb_result] of class `mb_prior`, with `prediction`, `effective_sample_size` and `mixture`.
#' @seealso [mb_mixture()]
#' @examplesIf mb_available()
#' controls <- data.frame(r = c(23, 12, 19, 9), n = c(107, 44, 51, 39))
#' mb_prior(controls, heterogeneity_prior = mb_half_normal(1))
#' @export
mb_prior <- function(data, ...) {
  options <- list(...)
  single_result(run_command("prior", table_input(data, options), options), "mb_prior")
}

#' Repeat an analysis under other assumptions
#'
#' With no axis, it varies the model weights, each prior and the likelihood in turn. With axes, it runs their product.
#'
#' @inheritParams mb_analyze
#' @param ... The axes, and further [settings][mb_settings]. `pooling_probabilities`, `effect_sds` and
#'   `heterogeneity_scales` take an [mb_range()]. `weights`, `effect_prior` and `heterogeneity_prior` take a list.
#'   `leave_one_out = TRUE` leaves out each study in turn.
#' @return A [result][mb_result] of class `mb_sensitivity`, whose `cells` have a row for each set of assumptions.
#' @examplesIf mb_available()
#' migraine <- system.file("extdata", "migraine.csv", package = "metabridge")
#' grid <- mb_sensitivity(migraine, target = "children", pooling_probabilities = mb_range(0, 1, 11))
#' summary(grid)
#' @export
mb_sensitivity <- function(data, target = NULL, ...) {
  options <- with_prior_settings(list(target = target, ...))
  job_result(run_command("sensitivity", table_input(data, options), options, is_job = TRUE), "mb_sensitivity")
}

#' Design a trial that will borrow
#'
#' Gives the type I error and the power of a new trial at each size and weighting, with no Monte Carlo error.
#'
#' @param data The earlier studies, as in [mb_analyze()]. `NULL`, with a `measure`, if there is only a
#'   `source_prior`.
#' @param target The new trial's population, if the table has earlier trials in it.
#' @param ... The trial and its goal, and further [settings][mb_settings], of which `benefit` is required.
#' * The outcome: `control_risk` if it is binary; `sd`, and for a borrowed control arm `control_mean`, if it is
#'   continuous. `allocation_ratio` is the number treated for each control.
#' * The goal: `effect` (on the analysis scale) or `effect_ratio`, `power` and `type_one_error`.
#' * The grid: `sizes`, and `pooling_probabilities` (an [mb_range()]) or a list of `weights`.
#' * `controls`: an [mb_range()] of true control risks or means at which the goal must hold too.
#' @return A [result][mb_result] of class `mb_design`, whose `cells` have a row for each size and weighting.
#' @examplesIf mb_available()
#' migraine <- system.file("extdata", "migraine.csv", package = "metabridge")
#' design <- mb_design(migraine,
#'   target = "children", benefit = "higher", control_risk = 0.5, effect_ratio = 1.6, type_one_error = 0.1,
#'   sizes = c(100, 200), weights = list(c(0, 0, 0, 1), c(1, 0, 0, 1))
#' )
#' summary(design)
#' @export
mb_design <- function(data = NULL, target = NULL, ...) {
  options <- with_prior_settings(list(target = target, ...))
  if (is.null(data)) {
    # The goal marks the request as a design's, and the options fill it in.
    input <- request_input(list(analysis = list(measure = measure_in_request(options[["measure"]])), goal = list()))
    options$measure <- NULL
  } else {
    input <- table_input(data, options)
  }
  job_result(run_command("design", input, options, is_job = TRUE), "mb_design")
}

#' Simulate the analysis's operating characteristics
#'
#' Gives coverage, bias, interval width and the probability of success, each with its Monte Carlo standard error.
#'
#' @param source The source: an [mb_population()], or real studies that are held fixed, as `data` in [mb_analyze()].
#' @param target The target: an [mb_population()].
#' @param measure What the studies estimate, such as `"or"`. Real source studies may give it.
#' @param request In place of the three above, a whole simulation request: a list, or the path of a JSON file.
#' @param ... `replicates`, `seed`, `target_effects` (an [mb_range()]), `weights` (a list, to compare several), and
#'   further [settings][mb_settings].
#' @return A [result][mb_result] of class `mb_simulation`, whose `cells` have a row for each true effect and weighting.
#' @examplesIf mb_available()
#' adults <- mb_population(effect = 0.4, heterogeneity = 0.2, standard_errors = rep(0.25, 8))
#' children <- mb_population(effect = 0.4, heterogeneity = 0.2, control_risk = 0.5, patients_per_arm = c(60, 60))
#' summary(mb_simulate(adults, children, measure = "or", replicates = 1000, seed = 1))
#' @export
mb_simulate <- function(source = NULL, target = NULL, ..., measure = NULL, request = NULL) {
  options <- list(...)
  if (is.null(request)) {
    reading <- names(options) %in% c("column", "where", "control_arm", "sheet", "analysis")
    shared <- names(options) %in% c("effect_prior", "heterogeneity_prior", "likelihood", "quiet")
    request <- simulation_request(source, target, c(list(measure = measure), options[reading | shared]))
    options <- options[!reading]
  } else if (!is.null(source) || !is.null(target) || !is.null(measure)) {
    refuse("Give either `request`, or `source`, `target` and `measure`.")
  }
  job_result(run_command("simulate", request_input(request), options, is_job = TRUE), "mb_simulation")
}

#' A population to simulate
#'
#' Its studies have either known standard errors, or binary outcomes that are drawn and then analysed as real counts.
#'
#' @param effect The true mean effect, on the analysis scale. For the target, `target_effects` may replace it.
#' @param heterogeneity The true SD between studies.
#' @param standard_errors One for each study.
#' @param control_risk The risk of the event under control. Not for a proportion.
#' @param patients_per_arm One number for each trial.
#' @param control_patients The same for the control arms, if they differ.
#' @return A list, for [mb_simulate()].
#' @examples
#' mb_population(effect = log(1.5), heterogeneity = 0.2, control_risk = 0.4, patients_per_arm = 100)
#' @export
mb_population <- function(effect = NULL, heterogeneity = NULL, standard_errors = NULL, control_risk = NULL,
                          patients_per_arm = NULL, control_patients = NULL) {
  trials <- list(control_risk = control_risk, patients_per_arm = patients_per_arm, control_patients = control_patients)
  if (is.null(standard_errors) == is.null(unlist(trials))) {
    refuse("Give either `standard_errors`, or `patients_per_arm` and `control_risk`.")
  }
  studies <- if (is.null(standard_errors)) {
    list(binary_trials = trials)
  } else {
    list(fixed_errors = list(standard_errors = standard_errors))
  }
  structure(c(list(effect = effect, heterogeneity = heterogeneity), studies), class = "mb_population")
}

measure_names <- c(
  or = "ODDS_RATIO", rr = "RISK_RATIO", hr = "HAZARD_RATIO", irr = "RATE_RATIO", rd = "RISK_DIFFERENCE",
  md = "MEAN_DIFFERENCE", smd = "STANDARDIZED_MEAN_DIFFERENCE", generic = "GENERIC", proportion = "PROPORTION",
  mean = "MEAN", rate = "RATE"
)

measure_in_request <- function(measure) {
  if (!isTRUE(tolower(measure) %in% names(measure_names))) {
    refuse(paste0("`measure` must be one of ", paste(names(measure_names), collapse = ", "), "."))
  }
  paste0("MEASURE_", measure_names[[tolower(measure)]])
}

simulation_request <- function(source, target, options) {
  if (!inherits(target, "mb_population")) {
    refuse("`target` must come from mb_population().")
  }
  if (is.null(source) || inherits(source, "mb_population")) {
    measure <- measure_in_request(options[["measure"]])
  } else {
    observed <- print_request("prior", table_input(source, options), options)
    measure <- observed$measure
    source <- list(observed = list(studies = observed$sourceStudies))
  }
  list(measure = measure, scenarios = list(list(source = unclass(source), target = unclass(target))))
}
