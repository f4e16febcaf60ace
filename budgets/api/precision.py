from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from budgets.api.methods import MethodVersionSerializer
from budgets.models import Method, MethodVersion
from budgets.precision import services
from budgets.precision.forms import UseForm
from budgets.precision.models import PrecisionStudy
from budgets.precision.reading import MOST_GROUPS, MOST_RESULTS
from budgets.services.methods import AUTHORS
from labuncert.api.fields import Id, Number, Strict
from labuncert.api.lists import Searching
from labuncert.api.operations import Call, operation
from labuncert.pages.lists import searched

_STUDIES = PrecisionStudy.objects.select_related("author")


class GroupSerializer(Strict):
    name = serializers.CharField(source="label", max_length=200)
    results = serializers.ListField(child=Number(), allow_empty=False, max_length=MOST_RESULTS)


class NewPrecisionStudySerializer(Strict, serializers.ModelSerializer[PrecisionStudy]):
    groups = serializers.ListField(child=GroupSerializer(), max_length=MOST_GROUPS)

    class Meta:
        model = PrecisionStudy
        fields = ["title", "factor", "unit", "remarks", "groups"]
        extra_kwargs = {"factor": {"required": True}, "unit": {"required": True}}

    def validate_groups(self, groups: list[dict[str, Any]]) -> list[dict[str, Any]]:
        if len({group["label"].casefold() for group in groups}) < len(groups):
            raise serializers.ValidationError(_("Give each group its own name."))
        if sum(len(group["results"]) for group in groups) > MOST_RESULTS:
            raise serializers.ValidationError(_("A study takes at most %(most)d results.") % {"most": MOST_RESULTS})
        return groups


class DeviationSerializer(serializers.Serializer[Any]):
    s = serializers.FloatField()
    dof = serializers.FloatField(allow_null=True)


class PrecisionStudySerializer(NewPrecisionStudySerializer):
    author = serializers.CharField()
    mean = serializers.FloatField(source="anova.mean")
    repeatability = DeviationSerializer(source="anova.repeatability")
    between_groups = DeviationSerializer(source="anova.between_groups")
    reproducibility = DeviationSerializer(source="anova.reproducibility")

    class Meta(NewPrecisionStudySerializer.Meta):
        fields = [
            *("id", "number", *NewPrecisionStudySerializer.Meta.fields, "author", "created_at"),
            *("mean", "repeatability", "between_groups", "reproducibility"),
        ]


class PrecisionUseSerializer(Strict):
    method = Id()
    based_on = serializers.CharField(max_length=64, help_text="The digest of the method's latest version.")
    input = serializers.CharField(max_length=200)
    replicates = serializers.IntegerField(min_value=1, max_value=1000, help_text="Results averaged in one value.")
    shared = serializers.BooleanField(help_text="Whether all rows of a series have the same between-group error.")


@operation(query=Searching, gives=PrecisionStudySerializer)
def list_precision_studies(call: Call, **chosen: Any) -> QuerySet[PrecisionStudy]:
    """The precision studies, newest first"""
    return searched(call.request, call.own(_STUDIES), "number", "title")


@operation(on=_STUDIES, gives=PrecisionStudySerializer)
def get_precision_study(call: Call, study: PrecisionStudy) -> PrecisionStudy:
    """A precision study"""
    return study


@operation(*AUTHORS, body=NewPrecisionStudySerializer, gives=PrecisionStudySerializer, status=201)
def create_precision_study(call: Call, **values: Any) -> PrecisionStudy:
    """Enter a precision study, which cannot be changed afterwards"""
    return services.create_study(actor=call.actor, laboratory=call.laboratory, **values)


@operation(*AUTHORS, on=_STUDIES, body=PrecisionUseSerializer, gives=MethodVersionSerializer)
def use_precision_study(call: Call, study: PrecisionStudy, method: int, input: str, **options: Any) -> MethodVersion:
    """Save a draft of a method in which one input has the study's components"""
    target = call.named(Method.objects.all(), method, "method")
    if f"{target.pk}:{input}" not in UseForm(study=study).targets:
        raise ValidationError({"input": _("The method has no such input whose unit suits the study.")})
    return services.put_into_method(study, target, input, actor=call.actor, **options)
