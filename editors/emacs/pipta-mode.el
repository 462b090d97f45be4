;;; pipta-mode.el --- Edit parametric interval probabilistic timed automata  -*- lexical-binding: t -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "28.1"))
;; Keywords: languages
;; SPDX-License-Identifier: MIT

;;; Commentary:

;; Highlighting and indentation for .pipta files.  With `M-x eglot', the
;; pipta server adds diagnostics, hovers and fixes, and its verdict shows
;; in the mode line.

;;; Code:

(defgroup pipta nil
  "Parametric interval probabilistic timed automata."
  :group 'languages)

(defcustom pipta-program "pipta"
  "The pipta binary."
  :type 'string
  :risky t)

(defvar pipta-mode-syntax-table
  (let ((table (make-syntax-table)))
    (modify-syntax-entry ?/ ". 124b" table)
    (modify-syntax-entry ?* ". 23" table)
    (modify-syntax-entry ?\n "> b" table)
    (dolist (operator (string-to-list "+-%<>=&|\"\\≤≥≠∧∨¬→"))
      (modify-syntax-entry operator "." table))
    table))

(defconst pipta--font-lock-keywords
  (let ((name "\\(\\(?:\\sw\\|\\s_\\)+\\)"))
    `((,(regexp-opt '("action" "assume" "automaton" "bool" "clock" "committed" "const" "do" "for" "goal"
                      "in" "initial" "invariant" "location" "on" "param" "urgent" "var" "when")
                    'symbols)
       . 'font-lock-keyword-face)
      (,(concat "\\_<goal\\s-+\\(never\\)\\s-+" name) 1 'font-lock-keyword-face)
      ;; These words are not reserved, so their neighbours decide.
      ("\\_<\\(measure\\|require\\|cost\\)\\s-+\\(?:\\sw\\|\\s_\\)+\\s-*[:{]" 1 'font-lock-keyword-face)
      ("\\_<\\(?:\\(?:uniform\\|min\\|max\\)\\s-+\\)*\\(?:probability\\s-+of\\|expected\\s-+time\\)\\_>" . 'font-lock-keyword-face)
      (,(concat "\\_<\\(\\(?:\\(?:uniform\\|min\\|max\\)\\s-+\\)*expected\\)\\s-+" name "\\s-+until\\_>") 1 'font-lock-keyword-face)
      (":\\s-*\\(forever\\|eventually\\)\\s-+\\(?:\\sw\\|[(!]\\)" 1 'font-lock-keyword-face)
      ("\\_<leads\\s-+to\\_>" . 'font-lock-keyword-face)
      ("\\_<per\\s-+\\(?:time\\|step\\)\\_>" . 'font-lock-keyword-face)
      ("\\(?:\\sw\\|\\s_\\|\\s)\\)\\s-+\\(within\\|before\\|while\\|until\\)\\s-+\\(?:\\sw\\|[(!-]\\)" 1 'font-lock-keyword-face)
      ("\\_<within\\s-+[^;]*?\\(?:\\sw\\|\\s)\\)\\s-+\\(steps\\)\\_>" 1 'font-lock-keyword-face)
      (,(regexp-opt '("true" "false") 'symbols) . 'font-lock-constant-face)
      (,(concat (regexp-opt '("min" "max" "abs" "floor" "ceil" "pow") 'symbols) "\\s-*(") 1 'font-lock-builtin-face)
      (,(concat "\\(?:\\_<\\(?:automaton\\|location\\)\\_>\\|->\\|→\\)\\s-*" name) 1 'font-lock-type-face)
      (,(concat "\\_<on\\s-+" name) 1 'font-lock-function-name-face)
      ("\\_<[0-9]+\\(?:\\.[0-9]+\\)?\\(?:[eE][-+]?[0-9]+\\)?" . 'font-lock-constant-face))))

(defun pipta-indent-line ()
  "Indent by four spaces for each open bracket."
  (let ((column (save-excursion
                  (back-to-indentation)
                  (* 4 (max 0 (- (car (syntax-ppss)) (if (looking-at-p "\\s)") 1 0)))))))
    (if (> (current-column) (current-indentation))
        (save-excursion (indent-line-to column))
      (indent-line-to column))))

(defvar-local pipta-status nil
  "The server's verdict on this buffer, in words.")

;;;###autoload
(define-derived-mode pipta-mode prog-mode "Pipta"
  "Major mode for .pipta models."
  (setq-local comment-start "// "
              comment-start-skip "\\(?://+\\|/\\*+\\)\\s-*"
              font-lock-defaults '(pipta--font-lock-keywords)
              indent-line-function #'pipta-indent-line
              indent-tabs-mode nil
              electric-indent-chars (cons ?} electric-indent-chars)
              mode-line-process '(pipta-status (": " pipta-status))))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.pipta\\'" . pipta-mode))

(defvar eglot-server-programs)

(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs `(pipta-mode . ,(lambda (&rest _) (list pipta-program "lsp"))))
  (cl-defmethod eglot-handle-notification (_server (_method (eql pipta/status)) &key uri text &allow-other-keys)
    "Keep the verdict TEXT on the document URI for the mode line."
    ;; Eglot 1.16 made this function public.
    (let* ((to-path (if (fboundp 'eglot-uri-to-path) 'eglot-uri-to-path 'eglot--uri-to-path))
           (buffer (find-buffer-visiting (funcall to-path uri))))
      (when buffer
        (with-current-buffer buffer
          (setq pipta-status text)
          (force-mode-line-update))))))

(provide 'pipta-mode)
;;; pipta-mode.el ends here
